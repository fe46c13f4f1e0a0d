/* Adds users' text to each kind of output so that it stays text. Control codes become spaces. */
#ifndef LAB_ESCAPE_H
#define LAB_ESCAPE_H

#include "base/text.h"

#define BASE64_LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/="

void escape_plain(Text *text, const char *string);
void escape_xml(Text *text, const char *string);
void escape_markdown(Text *text, const char *string);

/* Letters that pdfLaTeX lacks go through \gwchar, which tables.tex defines. */
void escape_latex(Text *text, const char *string);

/* A quoted field. An apostrophe goes before anything that a spreadsheet would run as a formula. */
void escape_csv(Text *text, const char *string);
void escape_base64(Text *text, const Bytes *bytes);

#endif
