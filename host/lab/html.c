#include "lab/html.h"

#include "lab/escape.h"
#include "lab/svg.h"

static const char HEAD[] =
    "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<title>Glasswing benchmark</title>\n<style>\n"
    "body{font:16px/1.5 system-ui,sans-serif;color:#1c2128;background:#fff;max-width:56rem;margin:2rem "
    "auto;padding:0 1rem}\n"
    "h2{font-size:1.2rem;margin-top:2.5rem;overflow-wrap:anywhere}section{overflow-x:auto}\n"
    "table{border-collapse:collapse;font-size:.9rem;font-variant-numeric:tabular-nums;border-block:2px "
    "solid}\n"
    "th,td{padding:.15rem .7rem;text-align:right}th{border-bottom:1px solid}.text{text-align:left}\n"
    "td:not(.text){white-space:nowrap}\n"
    "tr:nth-child(odd) td{background:#f3f5f7}.note,figcaption{font-size:.85rem;color:#4a5560}\n"
    "svg{max-width:100%;height:auto}figure{display:inline-block;margin:0 .6rem .6rem 0}img{height:10rem}\n"
    "</style></head><body>\n<h1>Glasswing benchmark</h1>\n";

static const char METHOD[] =
    "<h2>Method</h2>\n<ul>\n"
    "<li>Each configuration is warmed up and then timed repeatedly, in turn with the others of its "
    "experiment and scene, forwards and backwards. A sample holds as many frames as make it long enough to "
    "time, and repeats go on while an interval is loose and time is left. In the threads experiment those "
    "frames are passes of one render, so launch costs drop out.</li>\n"
    "<li>Ratios and fitted values have 95% intervals from 400 resamplings of the timed samples. Picture "
    "sizes in the opening paragraph are interpolated between those measured.</li>\n"
    "<li>A time is the median. Its interval runs between order statistics, holds the true median with at "
    "least 95% confidence, and assumes no distribution. Error bars show it; for a speed-up they show the "
    "extremes of the two intervals.</li>\n"
    "<li>Trace time runs on the host's clock from the first launch until float pixels are in host memory. "
    "Loading, building, compiling and uploading are timed apart.</li>\n"
    "<li>Every sample starts from a cleared buffer and has its eye rays counted. Up to 256 pixels of each "
    "configuration are checked against "
    "the double-precision reference tracer. A wrong picture gets no score.</li>\n"
    "<li>Rays are counted, not estimated: eye, reflection, refraction and shadow rays, without idle "
    "lanes.</li>\n"
    "<li>Every device but the reference runs one kernel source. A device marked as software is an OpenCL "
    "driver on the CPU, and says nothing about GPUs.</li>\n</ul>\n";

static void add_element(Text *out, const char *open, const char *text, const char *close) {
    text_add(out, open);
    escape_xml(out, text);
    text_add(out, close);
}

static void write_table(const Table *table, Text *out) {
    add_element(out, "<h2>", table->title, "</h2>\n<section><table>\n");
    for (size_t i = 0; i < table->cells.count; i++) {
        const size_t column = i % table->columns;
        const char *tag = i < table->columns ? "th" : "td";
        text_printf(out, "%s<%s%s>", column == 0 ? "<tr>" : "", tag,
                    column < table->text_columns ? " class=\"text\"" : "");
        escape_xml(out, table->cells.items[i]);
        text_printf(out, "</%s>%s", tag, column + 1 == table->columns ? "</tr>\n" : "");
    }
    add_element(out, "</table></section>\n<p class=\"note\">", text_string(&table->note), "</p>\n");
    write_svg(table, out);
}

static bool is_shown_already(const Results *results, const Run *run, const RunScene *scene) {
    for (const Run *earlier = results->items; earlier < run; earlier++)
        if (run_scene(earlier, scene->name) &&
            strcmp(run_scene(earlier, scene->name)->hash, scene->hash) == 0)
            return true;
    return false;
}

void write_html(const Report *report, const Results *results, Text *out) {
    text_add(out, HEAD);
    Text paragraph = {0};
    for (const char *rest = NULL; (rest = report_next_paragraph(report, rest, &paragraph));)
        add_element(out, "<p>", text_string(&paragraph), "</p>\n");
    for (const Run *run = results->items; run < results->items + results->count; run++) {
        for (size_t i = 0; i < run->scenes.count; i++) {
            const RunScene *scene = &run->scenes.items[i];
            if (scene->picture.count == 0 || is_shown_already(results, run, scene))
                continue;
            text_printf(out, "<figure><img alt=\"\" src=\"data:image/png;base64,%s\">", scene->picture.items);
            add_element(out, "<figcaption>", scene->name, "</figcaption></figure>\n");
        }
    }
    for (size_t i = 0; i < report->tables.count; i++)
        write_table(&report->tables.items[i], out);
    text_add(out, METHOD);
    text_add(out, "</body></html>\n");
}
