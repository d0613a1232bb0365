/* Parses calendar dates, and turns them into the case's time. */
#include "case/files/date.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>
#include <time.h>

enum { MINUTE = 60, HOUR = 3600, DAY = 86400, YEAR = 31557600 /* 365.25 days */ };

static const char *const MONTHS[] = {"january",  "february", "march",  "april",     "may",
                                     "june",     "july",     "august", "september", "october",
                                     "november", "december", NULL};
static const char *const WEEKDAYS[] = {"monday", "tuesday",  "wednesday", "thursday",
                                       "friday", "saturday", "sunday",    NULL};

static bool take(span *text, const char *word)
{
    const size_t size = strlen(word);
    const bool found = size <= text->size && strncasecmp(text->at, word, size) == 0;
    *text = found ? span_after(*text, size) : *text;
    return found;
}

/* Spaces include the no-break ones that some systems put before AM and PM. */
static void skip_spaces(span *text)
{
    while (take(text, " ") || take(text, "\t") || take(text, "\u00A0") || take(text, "\u202F")) {
    }
}

/* Returns the count of digits. */
static size_t take_digits(span *text, size_t most, int *value)
{
    size_t count = 0;
    for (*value = 0; count < most && count < text->size && isdigit((unsigned char)text->at[count]);
         count++) {
        *value = 10 * *value + (text->at[count] - '0');
    }
    *text = span_after(*text, count);
    return count;
}

/* A name, or three or more of its first letters. Returns its place from 1, or 0. */
static int take_name(span *text, const char *const *names)
{
    size_t size = 0;
    while (size < text->size && isalpha((unsigned char)text->at[size])) {
        size++;
    }
    for (int i = 0; size >= 3 && names[i]; i++) {
        if (strncasecmp(text->at, names[i], size) == 0) {
            *text = span_after(*text, size);
            return i + 1;
        }
    }
    return 0;
}

static bool scan_zone(span text, written_date *date)
{
    skip_spaces(&text);
    date->zoned = take(&text, "Z") || take(&text, "UTC") || take(&text, "GMT");
    const int sign = take(&text, "-") ? -1 : take(&text, "+");
    int hours = 0;
    int minutes = 0;
    if (sign != 0) {
        date->zoned = take_digits(&text, 2, &hours) > 0;
        take(&text, ":");
        take_digits(&text, 2, &minutes);
    }
    date->zone = sign * (hours * HOUR + minutes * MINUTE);
    return text.size == 0 && hours <= 14 && (sign == 0 || date->zoned);
}

bool date_scan_clock(span text, written_date *date)
{
    int hours = 0;
    int minutes = 0;
    int seconds = 0;
    if (!take_digits(&text, 2, &hours) || !take(&text, ":") ||
        take_digits(&text, 2, &minutes) != 2 ||
        (take(&text, ":") && take_digits(&text, 2, &seconds) != 2)) {
        return false;
    }
    int fraction = 0;
    const size_t decimals = take(&text, ".") ? take_digits(&text, 9, &fraction) : 0;
    skip_spaces(&text);
    const bool morning = take(&text, "am") || take(&text, "a.m.");
    const bool evening = !morning && (take(&text, "pm") || take(&text, "p.m."));
    if (hours > (morning || evening ? 12 : 24) || minutes > 59 || seconds > 60) {
        return false;
    }
    hours = morning || evening ? hours % 12 + 12 * evening : hours;
    date->clock = hours * HOUR + minutes * MINUTE + seconds + fraction / pow(10, (double)decimals);
    return scan_zone(text, date);
}

/* Takes the numbers and the month's name, and writes their shape: the count of each number's digits
 * (2 for one or two), or M. Returns what parts the first two. */
static char take_parts(span *text, written_date *date, char shape[4])
{
    char gap = 0;
    for (size_t i = 0; i < 3 && text->size > 0; i++) {
        const char next = *text->at;
        if (i > 0 && (take(text, "-") || take(text, "/") || take(text, ".") || take(text, ",") ||
                      take(text, "\u5E74") || take(text, "\u6708") || next == ' ')) {
            gap = (char)(gap ? gap : next);
            skip_spaces(text);
        }
        const size_t digits = take_digits(text, 8, &date->part[i]);
        date->part[i] = digits > 0 ? date->part[i] : take_name(text, MONTHS);
        shape[i] = (char)(digits == 1     ? '2'
                          : digits > 0    ? '0' + digits
                          : date->part[i] ? 'M'
                                          : '?');
        (void)(take(text, "st") || take(text, "nd") || take(text, "rd") || take(text, "th") ||
               take(text, "\u65E5"));
    }
    return gap;
}

/* Sets the order that the shape shows, and makes the first day of a month of one with no day. */
static bool settle_shape(const char *shape, char gap, written_date *date)
{
    static const struct {
        const char *shape, *gaps; /* NULL for any gap */
        date_order order;
    } FORMS[] = {
        {"422", "-/.\xE5", ORDER_YMD}, {"224", ".", ORDER_DMY},      {"222", ".", ORDER_DMY},
        {"224", "-/", ORDER_UNKNOWN},  {"222", "-/", ORDER_UNKNOWN}, {"4M2", NULL, ORDER_YMD},
        {"2M4", NULL, ORDER_DMY},      {"2M2", NULL, ORDER_DMY},     {"M24", NULL, ORDER_MDY},
        {"M22", NULL, ORDER_MDY},      {"42", "-", ORDER_YMD},       {"M4", NULL, ORDER_YMD}};
    for (size_t i = 0; i < sizeof FORMS / sizeof *FORMS; i++) {
        if (strcmp(shape, FORMS[i].shape) != 0 ||
            (FORMS[i].gaps && !(gap && strchr(FORMS[i].gaps, gap)))) {
            continue;
        }
        if (!shape[2]) {
            const int year = date->part[shape[0] == 'M'];
            *date = (written_date){.part = {year, date->part[shape[0] != 'M'], 1}};
        }
        date->order = FORMS[i].order;
        date->short_year = !strchr(shape, '4');
        return true;
    }
    return false;
}

bool date_scan(span text, written_date *date)
{
    *date = (written_date){0};
    if (take_name(&text, WEEKDAYS)) {
        take(&text, ",");
        skip_spaces(&text);
    }
    char shape[4] = "";
    const char gap = take_parts(&text, date, shape);
    if (!settle_shape(shape, gap, date)) {
        return false;
    }
    if (text.size == 0) {
        return true;
    }
    (void)(take(&text, "T") || take(&text, ",") || take(&text, "_"));
    skip_spaces(&text);
    return date_scan_clock(text, date);
}

/* Seconds since 1970 by the date's own clock. A short year is the one nearest to `near`. */
static double seconds_of(const written_date *date, date_order order, int near)
{
    static const size_t PLACES[3][3] = {
        [ORDER_DMY] = {2, 1, 0}, [ORDER_MDY] = {2, 0, 1}, [ORDER_YMD] = {0, 1, 2}};
    const size_t *place = PLACES[date->order == ORDER_UNKNOWN ? order : date->order];
    int year = date->part[place[0]];
    year += date->short_year ? 100 * (int)lround((near - year) / 100.0) : 0;
    const int month = date->part[place[1]];
    const int day = date->part[place[2]];
    struct tm fields = {.tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = day};
    const double midnight = (double)timegm(&fields); /* which moves 30 February into March */
    return fields.tm_mon == month - 1 && fields.tm_mday == day ? midnight + date->clock : NAN;
}

double calendar_time(const calendar *self, const written_date *date, date_order order)
{
    const double shift = date->zoned && self->zoned ? date->zone - self->zone : 0;
    return (seconds_of(date, order, self->year) - shift - self->start) / self->unit;
}

static seam_status read_date(const seam_tree *node, written_date *date, seam_error *error)
{
    const char *text = seam_tree_text(node, "");
    if (!date_scan(span_of(text), date) || date->short_year) {
        return SEAM_REJECT(error, node,
                           "is no date; write one such as 2024-01-31, or 2024-01-31 12:00");
    }
    const double day_first = seconds_of(date, ORDER_DMY, 0);
    const double month_first = seconds_of(date, ORDER_MDY, 0);
    if (isnan(day_first) && isnan(month_first)) {
        return SEAM_REJECT(error, node, "there is no such day as %s; correct it", text);
    }
    if (fabs(day_first - month_first) > 0) {
        return SEAM_REJECT(error, node,
                           "in %s the day and the month could be swapped; write the year, the "
                           "month and then the day, as in 2024-01-31",
                           text);
    }
    if (date->order == ORDER_UNKNOWN) {
        date->order = isnan(day_first) ? ORDER_MDY : ORDER_DMY;
    }
    return SEAM_OK;
}

seam_status calendar_read(const seam_tree *start, const seam_tree *unit, calendar *self,
                          seam_error *error)
{
    *self = (calendar){.unit = seconds_in_unit(span_of(seam_tree_text(unit, "")))};
    if (!start) {
        return SEAM_OK;
    }
    written_date date;
    SEAM_TRY(read_date(start, &date, error));
    if (self->unit == 0) {
        return SEAM_REJECT(error, unit ? unit : start,
                           "dates need a unit to be turned into; make time.unit one of s, min, h, "
                           "d, week or yr");
    }
    self->given = true;
    self->year = date.part[date.order == ORDER_YMD ? 0 : 2];
    self->start = seconds_of(&date, date.order, 0);
    self->zoned = date.zoned;
    self->zone = date.zone;
    return SEAM_OK;
}

seam_status calendar_read_time(const calendar *self, const seam_tree *node, double *time,
                               seam_error *error)
{
    written_date date;
    SEAM_TRY(read_date(node, &date, error));
    *time = calendar_time(self, &date, date.order);
    return SEAM_OK;
}

double calendar_time_of_number(const calendar *self, double number)
{
    /* Spreadsheets count from 30 December 1899. These counts are the years 1927 to 2173. */
    enum { SERIAL_OF_1970 = 25569, FIRST_SERIAL = 10000, LAST_SERIAL = 99999 };
    if (number >= FIRST_SERIAL && number <= LAST_SERIAL) {
        return (round((number - SERIAL_OF_1970) * DAY) - self->start) / self->unit;
    }
    if (!(number > 1e7 && number < 1e8 && number == floor(number))) {
        return NAN;
    }
    const int digits = (int)number;
    const written_date date = {.part = {digits / 10000, digits / 100 % 100, digits % 100},
                               .order = ORDER_YMD};
    return calendar_time(self, &date, ORDER_YMD);
}

double seconds_in_unit(span name)
{
    static const struct {
        const char *names;
        double seconds;
    } UNITS[] = {{"s sec secs second seconds", 1}, {"min mins minute minutes", MINUTE},
                 {"h hr hrs hour hours", HOUR},    {"d day days", DAY},
                 {"wk week weeks", 7 * DAY},       {"a y yr yrs year years", YEAR}};
    for (size_t i = 0; i < sizeof UNITS / sizeof *UNITS; i++) {
        if (span_is_among(name, UNITS[i].names)) {
            return UNITS[i].seconds;
        }
    }
    return 0;
}
