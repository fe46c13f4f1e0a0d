#include "lab/escape.h"

/* Each of `specials` becomes the replacement at its index or, without those, gets a backslash. */
static void add_replacing(Text *text, const char *string, size_t size, const char *specials,
                          const char *const *replacements) {
    for (const char *c = string; c < string + size; c++) {
        const char *special = strchr(specials, *c);
        if (special && replacements)
            text_add(text, replacements[special - specials]);
        else
            text_printf(text, "%s%c", special ? "\\" : "", (unsigned char)*c < ' ' || *c == 0x7f ? ' ' : *c);
    }
}

void escape_plain(Text *text, const char *string) { add_replacing(text, string, strlen(string), "", NULL); }

void escape_xml(Text *text, const char *string) {
    add_replacing(text, string, strlen(string), "&<>\"'",
                  (const char *const[]){"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"});
}

void escape_markdown(Text *text, const char *string) {
    add_replacing(text, string, strlen(string), "\\`*_[]<>|&$~#", NULL);
}

void escape_latex(Text *text, const char *string) {
    static const char *const REPLACEMENTS[] = {"\\textbackslash{}",
                                               "\\{",
                                               "\\}",
                                               "\\$",
                                               "\\&",
                                               "\\#",
                                               "\\%",
                                               "\\_",
                                               "\\textasciicircum{}",
                                               "\\textasciitilde{}",
                                               "\\textless{}",
                                               "\\textgreater{}",
                                               "\\textbar{}",
                                               "{[}",
                                               "{]}",
                                               "{*}"};
    for (const char *at = string; *at;) {
        const unsigned lead = (unsigned char)*at;
        unsigned code = lead & (lead >= 0xf0 ? 0x07 : lead >= 0xe0 ? 0x0f : 0x1f);
        int size = 1;
        for (; lead >= 0xc0 && size < 4 && (at[size] & 0xc0) == 0x80; size++)
            code = code << 6 | (at[size] & 0x3f);
        if (lead < 0x80)
            add_replacing(text, at, 1, "\\{}$&#%_^~<>|[]*", REPLACEMENTS);
        else if (code >= 0xc0 && code <= 0xff && (code | 0x20) != 0xf0 &&
                 (code | 0x20) != 0xfe) /* not eth or thorn */
            text_append(text, at, (size_t)size);
        else
            text_printf(text, "\\gwchar{%04X}{%.*s}", code, size, at);
        at += size;
    }
}

void escape_csv(Text *text, const char *string) {
    const char *first = string + strspn(string, " \t\r\n");
    text_add(text, *first && strchr("=+-@", *first) ? "\"'" : "\"");
    add_replacing(text, string, strlen(string), "\"", (const char *const[]){"\"\""});
    text_add(text, "\"");
}

void escape_base64(Text *text, const Bytes *bytes) {
    for (size_t at = 0; at < bytes->count; at += 3) {
        const size_t size = MIN(bytes->count - at, 3);
        unsigned group = 0;
        char letters[4];
        for (size_t i = 0; i < 3; i++)
            group = group << 8 | (i < size ? bytes->items[at + i] : 0U);
        for (size_t i = 0; i < 4; i++)
            letters[i] = BASE64_LETTERS[i <= size ? group >> (18 - 6 * i) & 63 : 64];
        text_append(text, letters, 4);
    }
}
