#!/bin/sh
# Runs a case with each subdomain as a job step:  sbatch slurm.sbatch CASE DIR
# Ask for one task for each subdomain. A minute before the time limit, Seam saves and stops; submit
# the same line again to go on.
#SBATCH --job-name=seam
#SBATCH --ntasks=9
#SBATCH --mem-per-cpu=1G
#SBATCH --time=01:00:00
#SBATCH --signal=B:TERM@60

exec seam run "$1" -o "$2" --resume --set launch=slurm
