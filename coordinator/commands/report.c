/* `seam report`: hands the folder to the report package. */
#include "commands/command.h"
#include "commands/python.h"

static seam_status report(const command_arguments *arguments, seam_error *error)
{
    return python_run(&(python_call){"report", "matplotlib", {arguments->operand[0]}}, error);
}

const command report_command = {
    .name = "report",
    .summary = "turn the results of a run or a study into one HTML page",
    .operand = {"DIR"},
    .details = "Writes DIR/report.html, a page that needs no other file. For a run it shows the\n"
               "domain, the flow, concentrations, breakthrough curves, the mass budget and the\n"
               "convergence, as far as the run has come. It needs Python 3 with matplotlib.",
    .example = "seam report results/two-domain",
    .run = report,
};
