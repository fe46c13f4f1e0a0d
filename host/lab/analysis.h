/* Turns results into a report. */
#ifndef LAB_ANALYSIS_H
#define LAB_ANALYSIS_H

#include "lab/report.h"

/* The answer and the tables for every run. */
void analyse_results(const Results *results, Report *report);

#endif
