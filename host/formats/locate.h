/* Finds the files that a model or a scene names, however its author's machine spelt them. */
#ifndef FORMATS_LOCATE_H
#define FORMATS_LOCATE_H

#include "base/path.h"

/* Looks for `name` from the folder of `referrer`: as written, with backslashes turned, in any letter case,
 * in a legacy code page, and at last with its leading folders dropped one by one. */
bool locate_file(const char *referrer, const char *name, Path *found);

/* A scene's names are exact, except that one written on Windows may use backslashes. */
Path locate_exactly(const char *folder, const char *name);

#endif
