/* A report's files. */
#ifndef LAB_FOLDER_H
#define LAB_FOLDER_H

#include "lab/report.h"

/* Writes the tables, the charts, the page and the CSV. */
bool report_save(const Report *report, const Results *results, const char *folder, Error *error);

#endif
