#include "commands/closing.h"

#include <stdio.h>
#include <string.h>

#include "commands/progress.h"
#include "results/budget.h"

enum { MOST_LISTED = 9 };

static void print_chosen_steps(const simulation_info *info)
{
    size_t chosen = 0;
    for (size_t i = 0; i < info->subdomains; i++) {
        const subdomain_info *each = &info->subdomain[i];
        if (each->chosen && chosen++ < MOST_LISTED) {
            printf("%s%s %zu", chosen == 1 ? "  auto steps  " : ", ", each->name,
                   each->grid.count * info->windows);
        }
    }
    if (chosen > 0) {
        puts(chosen > MOST_LISTED ? ", and more in summary.json" : "");
    }
}

static void print_probes(const case_file *config, const results_mark *mark)
{
    for (size_t i = 0; i < config->probes && i < MOST_LISTED; i++) {
        printf("%s%s %.6g", i == 0 ? "  probes      " : ", ", config->probe[i].name,
               mark->probes.at[i]);
    }
    if (config->probes > 0) {
        puts(config->probes > MOST_LISTED ? ", and more in summary.json" : "");
    }
}

/* As one word that a shell reads back. */
static void print_quoted(const char *word)
{
    if (!word[strcspn(word, " \t\n\"'\\$`&|;<>()*?[]{}~#!")]) {
        fputs(word, stdout);
        return;
    }
    putchar('\'');
    for (; *word; word++) {
        printf(*word == '\'' ? "'\\'%c" : "%c", *word);
    }
    putchar('\'');
}

void closing_point_to(const char *folder)
{
    printf("Results are in %s. To see them: seam report ", folder);
    print_quoted(folder);
    putchar('\n');
}

void closing_print(const case_file *config, const simulation_info *info, const results_mark *mark,
                   const char *folder)
{
    double sweeps = 0;
    for (size_t i = 0; i < mark->sweeps.count; i++) {
        sweeps += mark->sweeps.at[i];
    }
    printf("Finished in %s: %zu subdomain%s to time %g%s%s.\n", duration_text(mark->seconds).text,
           info->subdomains, plural(info->subdomains), mark->time, *config->unit ? " " : "",
           config->unit);
    printf("  windows     %zu%s, sweeps a window %.3g\n", info->windows,
           config->windows ? "" : " (auto)", sweeps / (double)info->windows);
    print_chosen_steps(info);
    printf("  mass        %.8g at the start, %.8g at the end, budget error %.1e\n",
           mark->initial_mass, mark->budget.at[BUDGET_STORAGE], budget_error(mark));
    printf("  range       %.6g to %.6g at the end\n", mark->min, mark->max);
    print_probes(config, mark);
    closing_point_to(folder);
}
