#include "pack/bvh.h"

#include "base/array.h"
#include "base/system.h"
#include "base/thread.h"
#include "kernels/layout.h"
#include "pack/children.h"

enum {
    LINK_LOCAL = 1 << 30, /* marks a link that counts from its task's root */
    TASK_LEAST = 4096,    /* items that are worth a task of their own */
    TASKS_WANTED = 64,
    COPY_LEAST = 1 << 20 /* bytes that are worth starting a thread for */
};

#define EMPTY_SIDE 1e19f

typedef union {
    float side;
    int link;
    uint32_t order;
} Word;

/* A subtree, built into its own array with links that count from its own root. */
typedef struct {
    Run run;
    int depth;
    size_t parent, place; /* the task above, and the word in it that links here */
    size_t first_child;   /* the tasks reserved for a large task's children */
    size_t first_node;    /* in the finished tree */
    ARRAY(Word) words;
    bool ok;
} Task;

typedef struct {
    BvhItem *items;
    const BvhPlan *plan;
    size_t count, node_words, task_size;
    ARRAY(Task) tasks;
    size_t wave; /* the first task of those being built */
    Word *finished;
} Builder;

static int make_leaf(const Builder *b, const Run *run) {
    const BvhItem *item = &b->items[run->begin];
    if (b->plan->links)
        return b->plan->links[bvh_item_id(item)];
    for (uint32_t *ids = b->plan->order + run->first, *end = ids + run->size; ids < end; item++) {
        const uint32_t size = bvh_item_size(item); /* one or two */
        ids[0] = bvh_item_id(item);
        ids[size - 1] = bvh_item_id(item) + size - 1;
        ids += size;
    }
    return LEAF(run->size - 1, b->plan->first_triangle + run->first);
}

static void write_box(Word *box, size_t width, Bounds bounds, int link) {
    for (size_t axis = 0; axis < 3; axis++) {
        box[2 * axis * width].side = bounds.low[axis];
        box[(2 * axis + 1) * width].side = bounds.high[axis];
    }
    box[NODE_LINK_ROW * width].link = link;
}

static void write_order(Word *row, int width, const Children *c) {
    uint8_t comers[WIDTH_MOST][OCTANTS];
    for (int i = 0; i < c->count; i++)
        for (int octant = 0; octant < OCTANTS; octant++)
            comers[c->ranks[i][octant]][octant] = (uint8_t)i;
    for (int place = 0; place < c->count; place++) {
        uint64_t bytes; /* each keeps its low half */
        memcpy(&bytes, comers[place], sizeof bytes);
        bytes = (bytes | bytes >> 4) & 0x00ff00ff00ff00ffU;
        bytes = (bytes | bytes >> 8) & 0x0000ffff0000ffffU;
        row[place].order = (uint32_t)(bytes | bytes >> 16);
    }
    for (int place = c->count; place < width; place++)
        row[place].order = (uint32_t)place * 0x11111111U;
}

/* Adds a node over `children` to the task, linking those that are leaves. */
static bool add_node(const Builder *b, Task *task, const Children *c) {
    if (!ARRAY_RESERVE(&task->words, task->words.count + b->node_words))
        return false;
    Word *node = task->words.items + task->words.count;
    task->words.count += b->node_words;
    const size_t width = (size_t)b->plan->width;
    for (int i = 0; i < c->count; i++)
        write_box(node + i, width, run_padded(&c->runs[i]),
                  run_is_leaf(b->plan, &c->runs[i]) ? make_leaf(b, &c->runs[i]) : LINK_NONE);
    for (int i = c->count; i < b->plan->width; i++)
        write_box(node + i, width, (Bounds){(Quad){0} + EMPTY_SIDE, (Quad){0} - EMPTY_SIDE}, LINK_NONE);
    write_order(node + NODE_ORDER_ROW * width, b->plan->width, c);
    return true;
}

/* `cut` is the run's, or null. `room` is for the cuts of a short run, and is null while they are in use. */
static bool build_subtree(const Builder *b, Task *task, const Run *run, const Cut *cut, Cut *room,
                          int depth) {
    if (room && run->count <= CUT_ITEMS_MOST) {
        cuts_make(b->items, b->plan, run, room);
        cut = room;
        room = NULL;
    }
    Children c;
    children_make(b->items, b->plan, run, cut, depth, 1, &c);
    const size_t width = (size_t)b->plan->width, links = task->words.count + NODE_LINK_ROW * width;
    bool ok = add_node(b, task, &c);
    for (size_t i = 0; ok && i < (size_t)c.count; i++) {
        if (run_is_leaf(b->plan, &c.runs[i]))
            continue;
        task->words.items[links + i].link = LINK_LOCAL | (int)(task->words.count / b->node_words);
        ok = build_subtree(b, task, &c.runs[i], c.cuts[i], room, depth + 1);
    }
    return ok;
}

/* Narrow nodes have too few places for the sharing of them to matter. */
static bool build_small_task(const Builder *b, Task *task) {
    const bool wide = b->plan->width > 4;
    Cut *room = wide ? system_alloc_aligned(2 * MIN(task->run.count, CUT_ITEMS_MOST) * sizeof *room) : NULL;
    const bool ok = (room || !wide) && build_subtree(b, task, &task->run, NULL, room, task->depth);
    system_free_aligned(room);
    return ok;
}

/* A large task builds one node and leaves its children, in places reserved for them, to the next wave. It has
 * a share of the threads in step with its items. */
static void run_task(void *context, size_t index) {
    const Builder *b = context;
    Task *task = &b->tasks.items[b->wave + index];
    if (task->run.count <= b->task_size) {
        task->ok = task->run.count == 0 || build_small_task(b, task);
        return;
    }
    Children c;
    children_make(b->items, b->plan, &task->run, NULL, task->depth,
                  (int)(1 + (size_t)b->plan->threads * (task->run.count - 1) / b->count), &c);
    task->ok = add_node(b, task, &c);
    for (size_t i = 0; i < (size_t)c.count; i++)
        if (!run_is_leaf(b->plan, &c.runs[i]))
            b->tasks.items[task->first_child + i] =
                (Task){.run = c.runs[i],
                       .depth = task->depth + 1,
                       .parent = b->wave + index,
                       .place = NODE_LINK_ROW * (size_t)b->plan->width + i};
}

static bool run_waves(Builder *b) {
    for (b->wave = 0; b->wave < b->tasks.count;) {
        const size_t end = b->tasks.count;
        for (size_t i = b->wave; i < end; i++) {
            b->tasks.items[i].first_child = b->tasks.count;
            for (int k = 0; k < b->plan->width && b->tasks.items[i].run.count > b->task_size; k++)
                if (!ARRAY_PUSH(&b->tasks, (Task){0}))
                    return false;
        }
        thread_share(b->plan->threads, end - b->wave, run_task, b);
        for (; b->wave < end; b->wave++)
            if (!b->tasks.items[b->wave].ok)
                return false;
    }
    return true;
}

static void copy_task(void *context, size_t index) {
    const Builder *b = context;
    Task *task = &b->tasks.items[index];
    const size_t width = (size_t)b->plan->width;
    for (size_t row = NODE_LINK_ROW * width; row < task->words.count; row += b->node_words)
        for (Word *link = task->words.items + row; link < task->words.items + row + width; link++)
            if (link->link >= LINK_LOCAL)
                link->link += (int)task->first_node - LINK_LOCAL;
    if (task->words.count > 0)
        memcpy(b->finished + task->first_node * b->node_words, task->words.items,
               task->words.count * sizeof(Word));
    ARRAY_FREE(&task->words);
}

static bool join_tasks(Builder *b, Buffer *nodes, int *root) {
    const size_t node_bytes = b->node_words * sizeof(Word);
    size_t next = nodes->size / node_bytes;
    *root = (int)next;
    for (size_t i = 0; i < b->tasks.count; i++) {
        Task *task = &b->tasks.items[i];
        task->first_node = next;
        next += task->words.count / b->node_words;
        if (i > 0 && task->run.count > 0)
            b->tasks.items[task->parent].words.items[task->place].link = (int)task->first_node;
    }
    /* The kernel addresses the words of the node buffer with an int. */
    if (next * b->node_words > INT32_MAX || !buffer_extend(nodes, next * node_bytes - nodes->size))
        return false;
    b->finished = (Word *)nodes->data;
    const size_t shares = (nodes->size - (size_t)*root * node_bytes) / COPY_LEAST;
    thread_share((int)MIN((size_t)b->plan->threads, shares), b->tasks.count, copy_task, b);
    return true;
}

bool bvh_build(BvhItem *items, size_t count, const BvhPlan *plan, Buffer *nodes, int *root) {
    Builder b = {.items = items,
                 .plan = plan,
                 .count = count,
                 .node_words = NODE_ROWS * (size_t)plan->width,
                 .task_size = MAX(count / TASKS_WANTED, TASK_LEAST)};
    const Task top = {.run = run_measure(items, 0, count)};
    if (run_is_leaf(plan, &top.run)) {
        *root = make_leaf(&b, &top.run);
        return true;
    }
    const bool ok = ARRAY_PUSH(&b.tasks, top) && run_waves(&b) && join_tasks(&b, nodes, root);
    for (size_t i = 0; i < b.tasks.count; i++)
        free(b.tasks.items[i].words.items);
    free(b.tasks.items);
    return ok;
}

bool bvh_child(const Buffer *nodes, int width, int node, int child, Box *box, int *link) {
    const size_t w = (size_t)width;
    const Word *at = (const Word *)nodes->data + (size_t)node * NODE_ROWS * w + (size_t)child;
    *box = (Box){vec3(at[0].side, at[2 * w].side, at[4 * w].side),
                 vec3(at[w].side, at[3 * w].side, at[5 * w].side)};
    *link = at[NODE_LINK_ROW * w].link;
    return *link != LINK_NONE;
}

bool bvh_append(Buffer *nodes, const Buffer *tree, int width, int *root) {
    const size_t node_words = NODE_ROWS * (size_t)width;
    const int first = (int)(nodes->size / sizeof(Word) / node_words);
    if (tree->size == 0)
        return true;
    if ((nodes->size + tree->size) / sizeof(Word) > INT32_MAX ||
        !buffer_append(nodes, tree->data, tree->size))
        return false;
    for (size_t node = (size_t)first; node < nodes->size / sizeof(Word) / node_words; node++) {
        Word *links = (Word *)nodes->data + node * node_words + NODE_LINK_ROW * (size_t)width;
        for (int i = 0; i < width; i++)
            links[i].link += links[i].link >= 0 ? first : 0;
    }
    *root += first;
    return true;
}
