// A serial console's command shell, with quoting, variables, integer expressions and access to pins.
// It records a history and usage counts for line editing and telemetry, neither of which this build has.
#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_LINE 128
#define MAX_WORDS 12
#define MAX_NAME 12
#define MAX_DEPTH 16
#define HISTORY 8
#define PINS 16

struct variable {
    char name[MAX_NAME];
    int32_t value;
    uint32_t reads;
    struct variable *next;
};

struct history_entry {
    uint32_t line_number;
    int words;
    bool succeeded;
};

struct shell {
    struct variable *variables;
    uint16_t pins;
    const char *error;
    bool done;
    uint32_t lines;
    uint32_t commands_run;
    uint32_t pin_changes;
    struct history_entry history[HISTORY];
};

struct command {
    const char *name;
    int least, most;
    void (*run)(struct shell *, int count, char **words);
    const char *usage;
};

// Only the first error of a line is reported.
static int32_t fail(struct shell *shell, const char *error) {
    if (!shell->error)
        shell->error = error;
    return 0;
}

// The link that points at a variable, or at the place where it belongs in the sorted list.
static struct variable **find(struct shell *shell, const char *name, bool *found) {
    struct variable **link = &shell->variables;
    while (*link && strcmp((*link)->name, name) < 0)
        link = &(*link)->next;
    *found = *link && strcmp((*link)->name, name) == 0;
    return link;
}

// Expressions, by precedence climbing. Arithmetic wraps at 32 bits.

struct parser {
    struct shell *shell;
    const char *next;
    int depth;
    int deepest;
};

static int32_t expression(struct parser *parser, int weakest);

static char peek(struct parser *parser) {
    while (*parser->next == ' ')
        parser->next++;
    return *parser->next;
}

static int32_t variable_value(struct parser *parser) {
    char name[MAX_NAME];
    int length = 0;
    bool found;
    while (isalnum((unsigned char)*parser->next)) {
        if (length == MAX_NAME - 1)
            return fail(parser->shell, "name too long");
        name[length++] = *parser->next++;
    }
    name[length] = '\0';
    struct variable *variable = *find(parser->shell, name, &found);
    if (!found)
        return fail(parser->shell, "no such variable");
    variable->reads++;
    return variable->value;
}

static int32_t number(struct parser *parser) {
    uint32_t base = 10, value = 0;
    if (parser->next[0] == '0' && parser->next[1] == 'x') {
        base = 16;
        parser->next += 2;
    }
    for (;; parser->next++) {
        int c = tolower((unsigned char)*parser->next);
        if (base == 16 ? !isxdigit(c) : !isdigit(c))
            return (int32_t)value;
        value = value * base + (uint32_t)(isdigit(c) ? c - '0' : c - 'a' + 10);
    }
}

static int32_t operand(struct parser *parser) {
    char c = peek(parser);
    if (isdigit((unsigned char)c))
        return number(parser);
    if (isalpha((unsigned char)c))
        return variable_value(parser);
    if (c != '(' && c != '-' && c != '~')
        return fail(parser->shell, "expected a value");
    if (++parser->depth > MAX_DEPTH)
        return fail(parser->shell, "nested too deeply");
    if (parser->depth > parser->deepest)
        parser->deepest = parser->depth;
    parser->next++;
    int32_t value;
    if (c == '(') {
        value = expression(parser, 1);
        if (peek(parser) != ')')
            return fail(parser->shell, "expected )");
        parser->next++;
    } else {
        uint32_t bits = (uint32_t)operand(parser);
        value = (int32_t)(c == '-' ? 0 - bits : ~bits);
    }
    parser->depth--;
    return value;
}

static int strength(char sign) {
    switch (sign) {
    case '|': return 1;
    case '^': return 2;
    case '&': return 3;
    case '+': case '-': return 4;
    case '*': case '/': case '%': return 5;
    default: return 0;
    }
}

static int32_t apply(struct shell *shell, char sign, int64_t left, int64_t right) {
    switch (sign) {
    case '|': return (int32_t)(left | right);
    case '^': return (int32_t)(left ^ right);
    case '&': return (int32_t)(left & right);
    case '+': return (int32_t)(left + right);
    case '-': return (int32_t)(left - right);
    case '*': return (int32_t)(left * right);
    }
    if (right == 0)
        return fail(shell, "division by zero");
    return (int32_t)(sign == '/' ? left / right : left % right);
}

static int32_t expression(struct parser *parser, int weakest) {
    int32_t left = operand(parser);
    while (!parser->shell->error && strength(peek(parser)) >= weakest) {
        char sign = *parser->next++;
        int32_t right = expression(parser, strength(sign) + 1);
        left = apply(parser->shell, sign, left, right);
    }
    return left;
}

static int32_t evaluate(struct shell *shell, const char *text) {
    struct parser parser = {.shell = shell, .next = text};
    int32_t value = expression(&parser, 1);
    return peek(&parser) ? fail(shell, "unexpected text after the expression") : value;
}

// Commands.

static void execute(struct shell *shell, int count, char **words);
static void run_help(struct shell *shell, int count, char **words);

static void run_echo(struct shell *shell, int count, char **words) {
    for (int i = 1; i < count; i++)
        printf(i > 1 ? " %s" : "%s", words[i]);
    putchar('\n');
}

static void run_print(struct shell *shell, int count, char **words) {
    int32_t value = evaluate(shell, words[1]);
    if (!shell->error)
        printf("%d (0x%x)\n", (int)value, (unsigned)value);
}

static void run_set(struct shell *shell, int count, char **words) {
    bool found;
    int32_t value = evaluate(shell, words[2]);
    if (strlen(words[1]) >= MAX_NAME || !isalpha((unsigned char)words[1][0]))
        fail(shell, "bad name");
    if (shell->error)
        return;
    struct variable **link = find(shell, words[1], &found);
    if (!found) {
        struct variable *variable = calloc(1, sizeof *variable);
        if (!variable) {
            fail(shell, "out of memory");
            return;
        }
        strcpy(variable->name, words[1]);
        variable->next = *link;
        *link = variable;
    }
    (*link)->value = value;
}

static void run_unset(struct shell *shell, int count, char **words) {
    bool found;
    struct variable **link = find(shell, words[1], &found);
    if (!found) {
        fail(shell, "no such variable");
        return;
    }
    struct variable *variable = *link;
    *link = variable->next;
    variable->next = NULL;
    free(variable);
}

static void run_vars(struct shell *shell, int count, char **words) {
    for (const struct variable *variable = shell->variables; variable; variable = variable->next)
        printf("%-12s%11d\n", variable->name, (int)variable->value);
}

static void run_pin(struct shell *shell, int count, char **words) {
    if (count == 1) {
        for (int pin = PINS - 1; pin >= 0; pin--)
            putchar(shell->pins >> pin & 1 ? '1' : '0');
        putchar('\n');
        return;
    }
    int32_t pin = evaluate(shell, words[1]);
    if (pin < 0 || pin >= PINS)
        fail(shell, "no such pin");
    bool high = !shell->error && (count == 3 ? evaluate(shell, words[2]) != 0 : !(shell->pins >> pin & 1));
    if (shell->error)
        return;
    shell->pins = (uint16_t)((shell->pins & ~(1u << pin)) | (unsigned)high << pin);
    shell->pin_changes++;
}

static void run_repeat(struct shell *shell, int count, char **words) {
    for (int32_t left = evaluate(shell, words[1]); left > 0 && !shell->error; left--)
        execute(shell, count - 2, words + 2);
}

static void run_exit(struct shell *shell, int count, char **words) {
    shell->done = true;
}

static const struct command commands[] = {
    {"echo", 0, MAX_WORDS, run_echo, "[WORD...]"},
    {"exit", 0, 0, run_exit, ""},
    {"help", 0, 0, run_help, ""},
    {"pin", 0, 2, run_pin, "[NUMBER [LEVEL]]"},
    {"print", 1, 1, run_print, "EXPRESSION"},
    {"repeat", 2, MAX_WORDS, run_repeat, "COUNT COMMAND..."},
    {"set", 2, 2, run_set, "NAME EXPRESSION"},
    {"unset", 1, 1, run_unset, "NAME"},
    {"vars", 0, 0, run_vars, ""},
    {NULL},
};

static void run_help(struct shell *shell, int count, char **words) {
    for (const struct command *command = commands; command->name; command++)
        printf("%-7s%s\n", command->name, command->usage);
}

static void execute(struct shell *shell, int count, char **words) {
    const struct command *command = commands;
    while (command->name && strcmp(command->name, words[0]) != 0)
        command++;
    shell->commands_run++;
    if (!command->name)
        fail(shell, "unknown command");
    else if (count - 1 < command->least || count - 1 > command->most)
        fail(shell, "wrong number of arguments");
    else
        command->run(shell, count, words);
}

// Splits a line in place. Double quotes keep spaces in a word, and # starts a comment.
static int split(struct shell *shell, char *line, char **words) {
    int count = 0;
    for (;;) {
        line += strspn(line, " \t\r\n");
        if (*line == '\0' || *line == '#')
            return count;
        if (count == MAX_WORDS)
            return fail(shell, "too many words");
        bool quoted = *line == '"';
        words[count++] = line += quoted;
        line += strcspn(line, quoted ? "\"" : " \t\r\n");
        if (*line == '\0')
            return quoted ? fail(shell, "unclosed quote") : count;
        *line++ = '\0';
    }
}

int main(void) {
    struct shell shell = {0};
    char line[MAX_LINE];
    char *words[MAX_WORDS];
    while (!shell.done && fgets(line, sizeof line, stdin)) {
        shell.error = NULL;
        shell.lines++;
        int count = split(&shell, line, words);
        if (count > 0)
            execute(&shell, count, words);
        if (shell.error)
            printf("line %u: %s\n", (unsigned)shell.lines, shell.error);
        shell.history[shell.lines % HISTORY] = (struct history_entry){shell.lines, count, !shell.error};
    }
    while (shell.variables) {
        struct variable *next = shell.variables->next;
        free(shell.variables);
        shell.variables = next;
    }
    return 0;
}
