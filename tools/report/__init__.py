"""`seam report`: one self-contained HTML page for the results of a run or a study."""
