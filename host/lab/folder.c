#include "lab/folder.h"

#include "base/file.h"
#include "lab/html.h"
#include "lab/svg.h"
#include "lab/tables.h"

static bool save_text(const char *folder, const char *name, const char *extension, Text *text, Error *error) {
    char file[64];
    text_format(file, sizeof file, "%s%s", name, extension);
    const bool ok = file_write_text(path_join(folder, file).text, text, error);
    text_free(text);
    return ok;
}

bool report_save(const Report *report, const Results *results, const char *folder, Error *error) {
    Text text = {0};
    if (report->failed || report->answer.failed)
        return FAIL_MEMORY(error);
    write_markdown(report, &text);
    bool ok = save_text(folder, "tables", ".md", &text, error);
    write_latex(report, &text);
    ok = ok && save_text(folder, "tables", ".tex", &text, error);
    results_csv(results, &text);
    ok = ok && save_text(folder, "results", ".csv", &text, error);
    write_html(report, results, &text);
    ok = ok && save_text(folder, "report", ".html", &text, error);
    for (size_t i = 0; ok && i < report->tables.count; i++) {
        write_svg(&report->tables.items[i], &text);
        ok = text.count == 0 || save_text(folder, report->tables.items[i].slug, ".svg", &text, error);
    }
    text_free(&text);
    return ok;
}
