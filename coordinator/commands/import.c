/* `seam import`: has the importer package write a case, and reads it back as a run would. */
#include <string.h>

#include "commands/command.h"
#include "commands/python.h"

static const command_option option_case = {"--output", "-o", "CASE",
                                           "the case file to write; default: case.yaml"};
static const command_option option_model = {
    "--model", NULL, "NAME",
    "the transport model to import, where the simulation has other models"};

static seam_status import(const command_arguments *arguments, seam_error *error)
{
    if (strcmp(arguments->operand[0], "modflow6") != 0) {
        return SEAM_REJECT(error, NULL, "cannot import \"%s\"; the only FORMAT is modflow6",
                           arguments->operand[0]);
    }
    const char *given = arguments_find(arguments, &option_case);
    const char *path = given ? given : "case.yaml";
    const python_call call = {
        "importer",
        "numpy",
        {arguments->operand[1], path, arguments_find(arguments, &option_model)}};
    SEAM_TRY(python_run(&call, error));
    case_file *config = NULL;
    SEAM_TRY(arguments_read_case(arguments, path, &config, error));
    case_destroy(&config);
    printf("The case is %s, ready for `seam run`.\n", path);
    return SEAM_OK;
}

const command import_command = {
    .name = "import",
    .summary = "write a case for a MODFLOW 6 transport simulation",
    .operand = {"FORMAT", "FOLDER"},
    .option = {&option_case, &option_model},
    .details =
        "FORMAT is modflow6, and FOLDER holds the mfsim.nam of a simulation with a transport\n"
        "model (GWT). MODFLOW must have run its flow model. Arrays go to a folder beside the\n"
        "case. What Seam cannot represent is refused by name. It needs Python 3 with NumPy.",
    .example = "seam import modflow6 configs/landfill/transport -o landfill.yaml",
    .run = import,
};
