/* A report as one page that needs no other file. */
#ifndef LAB_HTML_H
#define LAB_HTML_H

#include "lab/report.h"

void write_html(const Report *report, const Results *results, Text *out);

#endif
