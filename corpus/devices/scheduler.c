// A fixed-priority scheduler with sleep, a message queue and a mutex with priority inheritance, running a data
// logger's five tasks. The input gives the number of ticks and the sampling period. The per-task accounting and
// the trace of context switches are for a debugger; the firmware never reads them.
#include <assert.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define PRIORITIES 5
#define QUEUE_DEPTH 6
#define BATCH 16
#define TRACE_DEPTH 32
#define WATCHDOG_PERIOD 250

enum state { READY, SLEEPING, BLOCKED };

struct task;
typedef void step_function(struct task *);

struct task {
    const char *name;
    step_function *step;
    int id;
    int base_priority;
    int priority;
    int phase;
    int work_left;
    enum state state;
    uint32_t wake_at;
    struct task *next;
    uint32_t ticks_run;
    uint32_t times_blocked;
    uint32_t last_run;
};

struct list {
    struct task *head, *tail;
};

struct mutex {
    struct task *owner;
    struct list waiters;
    uint32_t contentions;
};

struct message {
    enum { SAMPLE, BUTTON } kind;
    uint32_t sent_at;
    union {
        int millivolts;
        char key;
    } as;
};

struct queue {
    struct message slots[QUEUE_DEPTH];
    int first, count;
    int high_water;
    struct list readers;
};

static struct list ready[PRIORITIES];
static struct task *sleepers;
static uint32_t now;
static uint32_t idle_ticks;

static struct {
    uint32_t time;
    int from, to;
} trace[TRACE_DEPTH];
static unsigned switches;

static void append(struct list *list, struct task *task) {
    task->next = NULL;
    if (list->tail)
        list->tail->next = task;
    else
        list->head = task;
    list->tail = task;
}

static void unlink_task(struct list *list, struct task *task) {
    struct task *before = NULL;
    struct task **link = &list->head;
    while (*link != task) {
        before = *link;
        link = &before->next;
    }
    *link = task->next;
    if (list->tail == task)
        list->tail = before;
}

static void make_ready(struct task *task) {
    task->state = READY;
    append(&ready[task->priority], task);
}

static void block_on(struct list *list, struct task *task) {
    unlink_task(&ready[task->priority], task);
    task->state = BLOCKED;
    task->times_blocked++;
    append(list, task);
}

// Wakes the most urgent task of a list, and returns it.
static struct task *wake_one(struct list *list) {
    struct task *best = list->head;
    if (!best)
        return NULL;
    for (struct task *task = best->next; task; task = task->next)
        if (task->priority > best->priority)
            best = task;
    unlink_task(list, best);
    make_ready(best);
    return best;
}

// Sleepers are kept in the order in which they wake.
static void sleep_for(struct task *task, uint32_t ticks) {
    unlink_task(&ready[task->priority], task);
    task->state = SLEEPING;
    task->wake_at = now + ticks;
    struct task **link = &sleepers;
    while (*link && (*link)->wake_at <= task->wake_at)
        link = &(*link)->next;
    task->next = *link;
    *link = task;
}

static void set_priority(struct task *task, int priority) {
    if (task->state == READY)
        unlink_task(&ready[task->priority], task);
    task->priority = priority;
    if (task->state == READY)
        make_ready(task);
}

// A task that finds the mutex taken blocks, and owns it when it next runs.
static void lock(struct mutex *mutex, struct task *task) {
    if (!mutex->owner) {
        mutex->owner = task;
        return;
    }
    mutex->contentions++;
    if (mutex->owner->priority < task->priority)
        set_priority(mutex->owner, task->priority);
    block_on(&mutex->waiters, task);
}

static void unlock(struct mutex *mutex, struct task *task) {
    assert(mutex->owner == task);
    if (task->priority != task->base_priority)
        set_priority(task, task->base_priority);
    mutex->owner = wake_one(&mutex->waiters);
}

static bool send(struct queue *queue, struct message message) {
    if (queue->count == QUEUE_DEPTH)
        return false;
    message.sent_at = now;
    queue->slots[(queue->first + queue->count++) % QUEUE_DEPTH] = message;
    if (queue->count > queue->high_water)
        queue->high_water = queue->count;
    wake_one(&queue->readers);
    return true;
}

static bool receive(struct queue *queue, struct task *task, struct message *message) {
    if (queue->count == 0) {
        block_on(&queue->readers, task);
        return false;
    }
    *message = queue->slots[queue->first];
    queue->first = (queue->first + 1) % QUEUE_DEPTH;
    queue->count--;
    return true;
}

// The application.

static struct queue inbox;
static struct mutex bus;
static uint32_t sample_period;
static uint32_t noise = 2463534242u;
static int batch_sum, batch_count;
static unsigned batches, dropped, redraws, keys, checksum;
static bool progress;

static uint32_t next_noise(void) {
    noise ^= noise << 13;
    noise ^= noise >> 17;
    noise ^= noise << 5;
    return noise;
}

static void sampler(struct task *self) {
    int millivolts = 1500 + (int)(next_noise() % 300);
    if (!send(&inbox, (struct message){.kind = SAMPLE, .as.millivolts = millivolts}))
        dropped++;
    sleep_for(self, sample_period);
}

static void keypad(struct task *self) {
    if (next_noise() % 4 == 0) {
        struct message message = {.kind = BUTTON};
        message.as.key = (char)('0' + next_noise() % 10);
        send(&inbox, message);
    }
    sleep_for(self, 37);
}

static void collect(const struct message *message) {
    if (message->kind == SAMPLE) {
        batch_sum += message->as.millivolts;
        batch_count++;
    } else {
        keys = keys * 10 + (unsigned)(message->as.key - '0');
    }
}

static void logger(struct task *self) {
    enum { COLLECTING, WRITING };
    struct message message;
    if (self->phase == COLLECTING) {
        if (!receive(&inbox, self, &message))
            return;
        collect(&message);
        if (batch_count == BATCH) {
            self->phase = WRITING;
            self->work_left = 5;
            lock(&bus, self);
        }
    } else if (--self->work_left == 0) {
        checksum = checksum * 31 + (unsigned)(batch_sum / BATCH);
        batch_sum = batch_count = 0;
        batches++;
        progress = true;
        self->phase = COLLECTING;
        unlock(&bus, self);
    }
}

static void display(struct task *self) {
    if (self->work_left == 0) {
        self->work_left = 12;
        lock(&bus, self);
    } else if (--self->work_left == 0) {
        redraws++;
        unlock(&bus, self);
        sleep_for(self, 20);
    }
}

static void watchdog(struct task *self) {
    if (now > 0 && !progress) {
        printf("watchdog reset at tick %u\n", (unsigned)now);
        exit(2);
    }
    progress = false;
    sleep_for(self, WATCHDOG_PERIOD);
}

// The kernel's loop.

static void spawn(const char *name, step_function *step, int priority) {
    static int next_id = 1;
    struct task *task = calloc(1, sizeof *task);
    if (!task)
        exit(3);
    task->name = name;
    task->step = step;
    task->id = next_id++;
    task->base_priority = task->priority = priority;
    make_ready(task);
}

static struct task *most_urgent(void) {
    for (int priority = PRIORITIES - 1; priority >= 0; priority--)
        if (ready[priority].head)
            return ready[priority].head;
    return NULL;
}

static void trace_switch(int from, int to) {
    unsigned slot = switches++ % TRACE_DEPTH;
    trace[slot].time = now;
    trace[slot].from = from;
    trace[slot].to = to;
}

static void tick(void) {
    static int previous;
    while (sleepers && sleepers->wake_at <= now) {
        struct task *task = sleepers;
        sleepers = task->next;
        make_ready(task);
    }
    struct task *task = most_urgent();
    if (!task) {
        idle_ticks++;
        return;
    }
    if (task->id != previous)
        trace_switch(previous, task->id);
    previous = task->id;
    task->ticks_run++;
    task->last_run = now;
    task->step(task);
}

int main(void) {
    unsigned ticks, period;
    if (scanf("%u %u", &ticks, &period) != 2 || period == 0) {
        puts("expected: ticks period");
        return 1;
    }
    sample_period = period;
    spawn("watchdog", watchdog, 4);
    spawn("sampler", sampler, 3);
    spawn("logger", logger, 2);
    spawn("keypad", keypad, 1);
    spawn("display", display, 0);
    for (now = 0; now < ticks; now++)
        tick();
    printf("%u batches, checksum %08x\n", batches, checksum);
    printf("%u dropped, %u redraws, last keys %04u\n", dropped, redraws, keys % 10000);
    return 0;
}
