/* Prints the summary of a finished run. */
#include "commands/closing.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "commands/progress.h"
#include "results/summary.h"

/* Names on a line of the summary, so that it stays a few lines long. */
enum { MOST_LISTED = 9 };

static void print_chosen_steps(const simulation_info *info, const results_extent *extent)
{
    size_t chosen = 0;
    for (size_t i = 0; i < info->subdomains; i++) {
        const subdomain_info *each = &info->subdomain[i];
        if (each->chosen && chosen++ < MOST_LISTED) {
            printf("%s%s %zu", chosen == 1 ? "  auto steps  " : ", ", each->name,
                   summary_steps(info, extent, i));
        }
    }
    if (chosen > 0) {
        puts(chosen > MOST_LISTED ? ", and more in summary.json" : "");
    }
}

/* Each scheme once, with the subdomains that used it. */
static void print_schemes(const simulation_info *info, const results_extent *extent)
{
    for (size_t k = 0; k < extent->tallies; k++) {
        const char *scheme = extent->tally[k].scheme;
        size_t first = 0;
        while (strcmp(extent->tally[first].scheme, scheme) != 0) {
            first++;
        }
        size_t users = 0;
        for (size_t i = k; first == k && *scheme && i < extent->tallies; i++) {
            const step_tally *each = &extent->tally[i];
            if (strcmp(each->scheme, scheme) == 0 && users++ < MOST_LISTED) {
                printf("%s%s%s%s %zu", users == 1 ? "    " : ", ", users == 1 ? scheme : "",
                       users == 1 ? ": " : "", info->subdomain[each->subdomain].name, each->steps);
            }
        }
        if (users > 0) {
            puts(users > MOST_LISTED ? ", and more" : "");
        }
    }
}

static void print_accuracy(const case_file *config, const simulation_info *info,
                           const results_extent *extent)
{
    const gauge_reading reading = gauge_read(info->gauge);
    bool all = true;
    for (size_t i = 0; i < info->subdomains; i++) {
        all &= simulation_controls(info, i);
    }
    printf("  accuracy    error in time about %.1e%s, aiming for %g\n", reading.error,
           all ? "" : " from the automatic steps alone", config->accuracy);
    if (fabs(extent->budget.at[BUDGET_STORAGE]) < reading.least_mass) {
        printf("              what is left at the end is below the mass of %.2g that it resolves\n",
               reading.least_mass);
    }
}

static void print_probes(const case_file *config, const results_extent *extent)
{
    for (size_t i = 0; i < config->probes && i < MOST_LISTED; i++) {
        printf("%s%s %.6g", i == 0 ? "  probes      " : ", ", config->probe[i].name,
               extent->probes.at[i]);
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

static void print_solute(const case_file *config, const simulation_info *info,
                         const results_extent *extent)
{
    if (config->species.name) {
        puts(config->species.name);
    }
    if (info->gauge) {
        print_schemes(info, extent);
        print_accuracy(config, info, extent);
    }
    printf("  mass        %.8g at the start, %.8g at the end, budget error %.1e\n",
           extent->initial_mass, extent->budget.at[BUDGET_STORAGE], budget_error(extent));
    printf("  range       %.6g to %.6g at the end\n", extent->min, extent->max);
    print_probes(config, extent);
}

void closing_print(const case_file *config, const simulation_info *info,
                   const results_extent *extent, const char *folder)
{
    double sweeps = 0;
    for (size_t i = 0; i < extent->sweeps.count; i++) {
        sweeps += extent_sweeps(extent, i);
    }
    printf("Finished in %s: %zu subdomain%s to time %g%s%s.\n", duration_text(extent->seconds).text,
           info->subdomains, plural(info->subdomains), extent->time, *config->unit ? " " : "",
           config->unit);
    printf("  windows     %zu%s, sweeps a window %.3g\n", extent->windows,
           config->windows == extent->windows ? "" : " (auto)", sweeps / (double)extent->windows);
    print_chosen_steps(info, extent);
    for (; extent; config = config->next, info = info->next, extent = extent->next) {
        print_solute(config, info, extent);
    }
    closing_point_to(folder);
}
