/* The one place where a text file's bytes become text. */
#ifndef BASE_ENCODING_H
#define BASE_ENCODING_H

#include "base/text.h"

typedef enum { CODE_PAGE_WESTERN, CODE_PAGE_CYRILLIC } CodePage; /* Windows-1252 and Windows-1251 */

/* Turns UTF-16 and UTF-32 into UTF-8, drops a byte-order mark, ends lines with \n alone and puts a null at
 * the end. Bytes of a legacy code page pass through. `name` is for messages. */
bool encoding_normalise(Bytes *bytes, const char *name, Error *error);

bool encoding_is_utf8(const char *string);

/* Cyrillic words are runs of high bytes; accented Latin letters mostly stand alone. */
CodePage encoding_guess(const char *string);

/* Adds `string` as UTF-8: unchanged if it is that already, else read in the given code page. */
void encoding_add(Text *text, const char *string, CodePage page);

/* The line, from 1, of the byte at `place`. */
int encoding_line(const char *text, const char *place);

#endif
