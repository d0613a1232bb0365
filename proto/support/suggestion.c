/* Finds the nearest of the offered words, by edit distance. */
#include "support/suggestion.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

/* Longer than any key, command or option. */
enum { LONGEST_WORD = 32 };

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* The letters to add, drop, change or swap to make one word of the other. */
static size_t edit_distance(const char *typed, const char *word)
{
    const size_t rows = strnlen(typed, LONGEST_WORD);
    const size_t columns = strnlen(word, LONGEST_WORD);
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const bool same =
                tolower((unsigned char)typed[i - 1]) == tolower((unsigned char)word[j - 1]);
            cost[i][j] =
                least(cost[i - 1][j - 1] + !same, least(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && typed[i - 1] == word[j - 2] && typed[i - 2] == word[j - 1]) {
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[rows][columns];
}

void suggestion_offer(suggestion *self, const char *word)
{
    const size_t used = strlen(self->all);
    snprintf(self->all + used, sizeof self->all - used, "%s%s", used ? ", " : "", word);
    const size_t distance = edit_distance(self->typed, word);
    const bool part = strlen(self->typed) >= 3 && strlen(word) >= 3 &&
                      (strcasestr(word, self->typed) || strcasestr(self->typed, word));
    const bool near = part || 5 * distance <= 2 * strlen(word);
    if (near && (!self->best || distance < self->distance)) {
        self->best = word;
        self->distance = distance;
    }
}
