/* The sentences that a report opens with. */
#ifndef LAB_ANSWER_H
#define LAB_ANSWER_H

#include "lab/cells.h"

/* Adds a paragraph for the run. */
void analyse_answer(const Analysis *a);

#endif
