#include "lab/svg.h"

#include "lab/escape.h"

#include <math.h>

enum {
    WIDTH = 760,
    TOP = 40,
    PLOT_HEIGHT = 280,
    BOTTOM = 52,
    BAR_PITCH = 24,
    LEGEND_PITCH = 20,
    LABEL_LONGEST = 46
};

static const char *const COLORS[] = {"#0b3c6b", "#d55e00", "#3a9bd5", "#111111", "#009e73", "#a8568c"};
static const char *const DASHES[] = {"none", "8 3", "2 3", "10 3 2 3", "5 5"};
static const char *const MARKERS[] = {"m-4,0a4,4 0 1 0 8,0a4,4 0 1 0-8,0", "m-3.5,-3.5h7v7h-7z",
                                      "m0,-5l4.5,8h-9z", "m0,-5l5,5l-5,5l-5,-5z", "m0,5l4.5,-8h-9z"};

/* Maps values to places from `start` to `end`. With `logarithmic`, low, high and step are powers of ten. */
typedef struct {
    double low, high, step, start, end;
    bool logarithmic;
} Axis;

static Axis axis_over(double low, double high, bool logarithmic, double least_step, double start,
                      double end) {
    if (logarithmic)
        return (Axis){floor(log10(low)), fmax(ceil(log10(high)), floor(log10(low)) + 1), 1, start, end, true};
    const double rough = fmax(high / 6, least_step), unit = pow(10, floor(log10(rough)));
    const double step = unit * (rough > 5 * unit ? 10 : rough > 2 * unit ? 5 : rough > unit ? 2 : 1);
    return (Axis){0, fmax(ceil(high / step), 1) * step, step, start, end, false};
}

static double place(const Axis *axis, double value) {
    return axis->start + (axis->end - axis->start) *
                             ((axis->logarithmic ? log10(value) : value) - axis->low) /
                             (axis->high - axis->low);
}

/* The whole of a long label is in its tooltip. */
static void add_label(Text *out, double x, double y, const char *attributes, const char *label,
                      size_t longest) {
    char shown[3 * NAME_SIZE];
    const bool whole = text_format(shown, MIN(longest + 1, sizeof shown), "%s", label);
    text_printf(out, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, attributes);
    escape_xml(out, shown);
    if (!whole) {
        text_add(out, "...<title>");
        escape_xml(out, label);
        text_add(out, "</title>");
    }
    text_add(out, "</text>\n");
}

/* Grid lines from `from` to `to` across the axis, with their numbers and the axis's name. */
static void draw_axis(Text *out, const Axis *axis, bool vertical, double from, double to, const char *name) {
    for (int i = 0; i <= (int)lround((axis->high - axis->low) / axis->step); i++) {
        const double value = axis->logarithmic ? pow(10, axis->low + i) : i * axis->step,
                     at = place(axis, value);
        char number[32];
        text_format(number, sizeof number, "%.8g", value);
        text_printf(out, "<path d=\"M%.1f,%.1f%c%.1f\" stroke=\"%s\"/>", vertical ? from : at,
                    vertical ? at : from, vertical ? 'H' : 'V', to, i == 0 ? "#333" : "#ddd");
        add_label(out, vertical ? from - 7 : at, vertical ? at + 4 : from + 18,
                  vertical ? "text-anchor=\"end\"" : "text-anchor=\"middle\"", number, LABEL_LONGEST);
    }
    const double middle = (axis->start + axis->end) / 2;
    add_label(out, vertical ? -middle : middle, vertical ? 18 : from + 40,
              vertical ? "text-anchor=\"middle\" transform=\"rotate(-90)\"" : "text-anchor=\"middle\"", name,
              LABEL_LONGEST);
}

/* The extremes of x are in x and y, and those of the values in low and high. */
static Datum extent_of(const Chart *chart) {
    Datum e = {HUGE_VAL, 0, HUGE_VAL, 0};
    for (size_t s = 0; s < chart->series.count; s++) {
        for (size_t i = 0; i < chart->series.items[s].data.count; i++) {
            const Datum d = chart->series.items[s].data.items[i];
            e = (Datum){fmin(e.x, d.x), fmax(e.y, d.x), fmin(e.low, d.low), fmax(e.high, d.high)};
        }
    }
    return e;
}

static void draw_bars(const Chart *chart, double bottom, Text *out) {
    size_t longest = 0;
    for (size_t i = 0; i < chart->series.count; i++)
        longest = MAX(longest, strlen(chart->series.items[i].name));
    const Axis axis = axis_over(0, extent_of(chart).high, false, 1e-9,
                                30 + 7.2 * (double)MIN(longest, LABEL_LONGEST + 3), WIDTH - 60);
    draw_axis(out, &axis, false, bottom, TOP, chart->y_label);
    for (size_t i = 0; i < chart->series.count; i++) {
        const Datum d = chart->series.items[i].data.items[0];
        const double y = TOP + ((double)i + 0.5) * BAR_PITCH, low = place(&axis, d.low),
                     high = place(&axis, d.high);
        text_printf(out, "<path d=\"M%.1f,%.1fH%.1f\" stroke=\"#7fb2dc\" stroke-width=\"16\"/>", axis.start,
                    y, place(&axis, d.y));
        text_printf(out, "<path d=\"M%.1f,%.1fv8m0,-4H%.1fm0,-4v8\" stroke=\"#111\" fill=\"none\"/>", low,
                    y - 4, high);
        add_label(out, axis.start - 8, y + 4, "text-anchor=\"end\"", chart->series.items[i].name,
                  LABEL_LONGEST);
        add_label(out, high + 6, y + 4, "", figure(d.y).text, LABEL_LONGEST);
    }
}

static void draw_series(const Series *series, size_t number, const Axis *x, const Axis *y, Text *out) {
    const char *color = COLORS[number % COUNT_OF(COLORS)], *marker = MARKERS[number % COUNT_OF(MARKERS)];
    const double legend_x = x->end + 16, legend_y = TOP + 8 + (double)number * LEGEND_PITCH;
    text_printf(
        out,
        "<path fill=\"none\" stroke=\"%s\" stroke-width=\"1.8\" stroke-dasharray=\"%s\" d=\"M%.1f,%.1fh34",
        color, DASHES[number % COUNT_OF(DASHES)], legend_x, legend_y);
    for (size_t i = 0; i < series->data.count; i++)
        text_printf(out, "%c%.1f,%.1f", i > 0 ? 'L' : 'M', place(x, series->data.items[i].x),
                    place(y, series->data.items[i].y));
    text_printf(out, "\"/>\n<path fill=\"%s\" stroke=\"%s\" d=\"M%.1f,%.1f%s", color, color, legend_x + 17,
                legend_y, marker);
    for (size_t i = 0; i < series->data.count; i++) {
        const Datum d = series->data.items[i];
        const double at = place(x, d.x), low = place(y, d.low), high = place(y, d.high);
        text_printf(out, "M%.1f,%.1f%sM%.1f,%.1fV%.1fM%.1f,%.1fh8M%.1f,%.1fh8", at, place(y, d.y), marker, at,
                    low, high, at - 4, low, at - 4, high);
    }
    text_add(out, "\"/>\n");
    add_label(out, legend_x + 40, legend_y + 4, "", series->name, 17);
}

static void draw_lines(const Chart *chart, double bottom, Text *out) {
    const Datum extent = extent_of(chart);
    const Axis x = axis_over(extent.x, extent.y, chart->logarithmic, 1, 74, WIDTH - 200);
    const Axis y = axis_over(extent.low, fmax(extent.high, fmin(chart->ideal_end, 1.3 * extent.high)),
                             chart->logarithmic, 1e-9, bottom, TOP);
    draw_axis(out, &y, true, x.start, x.end, chart->y_label);
    draw_axis(out, &x, false, bottom, TOP, chart->x_label);
    if (chart->ideal_end > 0) {
        const double end = fmin(fmin(chart->ideal_end, extent.y), y.logarithmic ? pow(10, y.high) : y.high),
                     legend_y = TOP + 8 + (double)chart->series.count * LEGEND_PITCH;
        text_printf(out,
                    "<path stroke=\"#888\" stroke-width=\"3\" opacity=\".5\" "
                    "d=\"M%.1f,%.1fL%.1f,%.1fM%.1f,%.1fh34\"/>",
                    place(&x, 1), place(&y, 1), place(&x, end), place(&y, end), x.end + 16, legend_y);
        add_label(out, x.end + 56, legend_y + 4, "", "ideal", LABEL_LONGEST);
    }
    for (size_t i = 0; i < chart->series.count; i++)
        draw_series(&chart->series.items[i], i, &x, &y, out);
}

void write_svg(const Table *table, Text *out) {
    const Chart *chart = &table->chart;
    if (chart->series.count == 0)
        return;
    const int bottom = TOP + (chart->bars ? BAR_PITCH * (int)chart->series.count : PLOT_HEIGHT);
    text_printf(out,
                "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d %d\" "
                "font-family=\"sans-serif\" font-size=\"13\">\n<rect width=\"100%%\" height=\"100%%\" "
                "fill=\"#fff\"/>\n",
                WIDTH, bottom + BOTTOM, WIDTH, bottom + BOTTOM);
    add_label(out, WIDTH / 2.0, 22, "text-anchor=\"middle\" font-weight=\"bold\"", table->title, 85);
    (chart->bars ? draw_bars : draw_lines)(chart, bottom, out);
    text_add(out, "</svg>\n");
}
