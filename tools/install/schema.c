/* Prints the JSON Schema of the case file. */
#include "case/rules/rules.h"

int main(void)
{
    return rules_write_schema(stdout) && fflush(stdout) == 0 ? 0 : 1;
}
