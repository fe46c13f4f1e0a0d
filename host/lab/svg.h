/* Charts. Series differ in marker and dash as well as in colour, so they survive greyscale printing. */
#ifndef LAB_SVG_H
#define LAB_SVG_H

#include "lab/report.h"

/* Adds nothing for a table without a chart. */
void write_svg(const Table *table, Text *out);

#endif
