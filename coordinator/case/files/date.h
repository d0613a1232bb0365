/* Calendar dates as people and loggers write them, and the units of time. */
#ifndef SEAM_CASE_FILES_DATE_H
#define SEAM_CASE_FILES_DATE_H

#include "case/files/rows.h"
#include "seam.h"

typedef enum { ORDER_DMY, ORDER_MDY, ORDER_YMD, ORDER_UNKNOWN } date_order;

/* A date as it is written, whose order may be open. */
typedef struct {
    int part[3];
    date_order order; /* where its spelling shows it */
    bool short_year;
    double clock; /* seconds since midnight */
    bool zoned;
    double zone; /* seconds ahead of UTC */
} written_date;

/* Whether all of the text has the form of a date, with or without a time of day. */
bool date_scan(span text, written_date *date);
/* Whether all of the text is a time of day, which then goes into `date`. */
bool date_scan_clock(span text, written_date *date);

typedef struct {
    bool given; /* the case has time.start */
    int year;
    double start; /* seconds since 1970, by its own clock */
    bool zoned;
    double zone;
    double unit; /* seconds in time.unit, or 0 if that names none */
} calendar;

/* From time.start, which may be NULL, and time.unit. */
seam_status calendar_read(const seam_tree *start, const seam_tree *unit, calendar *self,
                          seam_error *error);
/* The time since the start, in the case's unit; NaN if there is no such day. `order` serves where
 * the date leaves it open. */
double calendar_time(const calendar *self, const written_date *date, date_order order);
/* The same for a date in the case file, which must be unambiguous. */
seam_status calendar_read_time(const calendar *self, const seam_tree *node, double *time,
                               seam_error *error);
/* The same for 20240131, or a spreadsheet's count of days; NaN for any other number. */
double calendar_time_of_number(const calendar *self, double number);

/* The seconds in a unit such as "d" or "years", or 0. */
double seconds_in_unit(span name);

#endif
