#include "pack/bvh.h"

#include "base/array.h"
#include "base/thread.h"
#include "kernels/layout.h"
#include "pack/split.h"

enum {
    WIDTH_MOST = 16,
    LEAF_MOST = 4,     /* triangles; a longer run gets a node */
    LEAF_ENOUGH = 2,   /* a node's spare places split runs down to this */
    TASK_LEAST = 1024, /* items that are worth a task of their own */
    TASKS_WANTED = 64
};

/* Boxes grow by this much of their coordinates, to cover rounding in the box and triangle tests. */
#define BOX_PADDING 0x1p-20f
#define EMPTY_SIDE 1e19f

typedef union {
    float side;
    int link;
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
    size_t node_words, task_size;
    ARRAY(Task) tasks;
    size_t wave;      /* the first task of those being built */
    int wave_threads; /* that each of them may use */
    Word *finished;
} Builder;

BvhItem bvh_item(Box box, size_t id) {
    return (BvhItem){{(float)box.low.x, (float)box.low.y, (float)box.low.z},
                     (uint32_t)id | BVH_ID_MARK,
                     {(float)box.high.x, (float)box.high.y, (float)box.high.z},
                     0};
}

static bool is_leaf(const Builder *b, const Run *run) {
    return run->count <= (b->plan->links ? 1 : LEAF_MOST);
}

static int leaf_link(const Builder *b, const Run *run) {
    return b->plan->links ? b->plan->links[bvh_item_id(&b->items[run->begin])]
                          : LEAF(run->count - 1, b->plan->first_triangle + run->begin);
}

/* Whether only even splits from here down can keep within the depth that the kernel's stacks allow. */
static bool must_balance(const Builder *b, const Run *run, int depth) {
    size_t reach = 1;
    for (int level = depth + 1; level < TREE_DEPTH_FOR(b->plan->width) && reach < run->count; level++)
        reach *= (size_t)b->plan->width;
    return reach < run->count;
}

/* Splits the largest child until the node is full. */
static int make_children(const Builder *b, const Run *run, int depth, int threads, Run *children) {
    const bool balance = must_balance(b, run, depth);
    int count = 1;
    children[0] = *run;
    while (count < b->plan->width) {
        int chosen = -1;
        float largest = -1;
        for (int i = 0; i < count; i++) {
            const float size = balance ? (float)children[i].count : run_area(&children[i]);
            if (children[i].count > (b->plan->links ? 1 : LEAF_ENOUGH) && size > largest) {
                chosen = i;
                largest = size;
            }
        }
        if (chosen < 0)
            break;
        const Run whole = children[chosen];
        if (balance || whole.count == 2)
            split_at_median(b->items, &whole, &children[chosen], &children[count++]);
        else
            split_by_area(b->items, &whole, threads, &children[chosen], &children[count++]);
    }
    return count;
}

static void write_box(Word *box, size_t width, const Bounds *bounds) {
    float size = 1e-30f;
    for (int axis = 0; bounds && axis < 3; axis++) {
        const float reach = MAX(-bounds->low[axis], bounds->high[axis]);
        size = MAX(size, reach);
    }
    for (size_t axis = 0; axis < 3; axis++) {
        box[2 * axis * width].side = bounds ? bounds->low[axis] - size * BOX_PADDING : EMPTY_SIDE;
        box[(2 * axis + 1) * width].side = bounds ? bounds->high[axis] + size * BOX_PADDING : -EMPTY_SIDE;
    }
    box[NODE_LINK_ROW * width].link = LINK_NONE;
    box[(NODE_LINK_ROW + 1) * width].link = 0;
}

/* Adds a node over `children` to the task, linking those that are leaves. */
static bool add_node(const Builder *b, Task *task, const Run *children, int count) {
    if (!ARRAY_RESERVE(&task->words, task->words.count + b->node_words))
        return false;
    Word *node = task->words.items + task->words.count;
    task->words.count += b->node_words;
    for (int i = 0; i < b->plan->width; i++) {
        write_box(node + i, (size_t)b->plan->width, i < count ? &children[i].bounds : NULL);
        if (i < count && is_leaf(b, &children[i]))
            node[NODE_LINK_ROW * b->plan->width + i].link = leaf_link(b, &children[i]);
    }
    return true;
}

/* Links to nodes outside the tree pass through `links` untouched, so a task's own links are marked in the
 * padding row until the tasks are joined. */
static bool build_subtree(const Builder *b, Task *task, const Run *run, int depth) {
    Run children[WIDTH_MOST];
    const int count = make_children(b, run, depth, 1, children);
    const size_t width = (size_t)b->plan->width, links = task->words.count + NODE_LINK_ROW * width;
    bool ok = add_node(b, task, children, count);
    for (size_t i = 0; ok && i < (size_t)count; i++) {
        if (is_leaf(b, &children[i]))
            continue;
        task->words.items[links + width + i].link = (int)(task->words.count / b->node_words);
        ok = build_subtree(b, task, &children[i], depth + 1);
    }
    return ok;
}

/* A large task builds one node and leaves its children, in places reserved for them, to the next wave. */
static void run_task(void *context, size_t index) {
    const Builder *b = context;
    Task *task = &b->tasks.items[b->wave + index];
    if (task->run.count <= b->task_size) {
        task->ok = task->run.count == 0 || build_subtree(b, task, &task->run, task->depth);
        return;
    }
    Run children[WIDTH_MOST];
    const int count = make_children(b, &task->run, task->depth, b->wave_threads, children);
    task->ok = add_node(b, task, children, count);
    for (size_t i = 0; i < (size_t)count; i++)
        if (!is_leaf(b, &children[i]))
            b->tasks.items[task->first_child + i] =
                (Task){.run = children[i],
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
        b->wave_threads = MAX(b->plan->threads / (int)(end - b->wave), 1);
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
            if (link[width].link != 0)
                link->link = (int)task->first_node + link[width].link;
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
    thread_share(b->plan->threads, b->tasks.count, copy_task, b);
    return true;
}

bool bvh_build(BvhItem *items, size_t count, const BvhPlan *plan, Buffer *nodes, int *root) {
    Builder b = {.items = items,
                 .plan = plan,
                 .node_words = NODE_ROWS * (size_t)plan->width,
                 .task_size = MAX(count / TASKS_WANTED, TASK_LEAST)};
    const Task top = {.run = run_measure(items, 0, count)};
    if (is_leaf(&b, &top.run)) {
        *root = leaf_link(&b, &top.run);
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
