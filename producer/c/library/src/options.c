// `getopt` and `getopt_long`. As with glibc, options may follow operands, which end up last.
#include <getopt.h>
#include <stdio.h>
#include <string.h>

char *optarg;
int optind = 1;
int opterr = 1;
int optopt = '?';
// How many letters of a group like `-abc` have been read.
static int letters_read;
static int is_quiet;

static inline int is_option(const char *word) { return word[0] == '-' && word[1]; }

// Moves a word in front of the operands that were passed over.
static char *take(char **words, int at) {
    char *word = words[at];
    for (; at > optind; at--) words[at] = words[at - 1];
    return words[optind++] = word;
}

static int complain(char **words, const char *problem, const char *option, int length, int result) {
    if (opterr && !is_quiet) fprintf(stderr, "%s: %s -- '%.*s'\n", words[0], problem, length, option);
    return result;
}

// Gives `result` if a word follows the option at `at`.
static int take_argument(int count, char **words, int at, const char *option, int length, int result) {
    if (at + 1 < count) return optarg = take(words, at + 1), result;
    return complain(words, "option requires an argument", option, length, is_quiet ? ':' : '?');
}

static int read_letter(int count, char **words, int at, const char *letters) {
    char *letter = words[at] + ++letters_read;
    const char *known = *letter == ':' ? NULL : strchr(letters, *letter);
    int has_argument = known && known[1] == ':';
    if (has_argument || !letter[1]) take(words, at), letters_read = 0;
    optopt = *letter;
    if (!known) return complain(words, "invalid option", letter, 1, '?');
    if (has_argument && letter[1]) optarg = letter + 1;
    else if (has_argument && known[2] != ':') return take_argument(count, words, at, letter, 1, *letter);
    return *letter;
}

static int read_name(int count, char **words, int at, const struct option *names, int *index) {
    char *name = take(words, at) + 2;
    int length = strcspn(name, "="), found = 0, matches = 0;
    for (int next = 0; names[next].name; next++) {
        if (strncmp(names[next].name, name, length)) continue;
        found = next, matches++;
        if (names[next].name[length]) continue;
        matches = 1;
        break;
    }
    const struct option *option = names + found;
    optopt = matches == 1 ? option->val : 0;
    if (matches != 1) return complain(words, matches ? "ambiguous option" : "unrecognized option", name, length, '?');
    if (name[length] && !option->has_arg) return complain(words, "option takes no argument", name, length, '?');
    if (name[length]) optarg = name + length + 1;
    int lacks_argument = !optarg && option->has_arg == required_argument;
    int failure = lacks_argument ? take_argument(count, words, at, name, length, 0) : 0;
    if (failure) return failure;
    if (index) *index = found;
    return option->flag ? *option->flag = option->val, 0 : option->val;
}

int getopt_long(int count, char *const *arguments, const char *letters, const struct option *names, int *index) {
    char **words = (char **)arguments;
    if (!optind) optind = 1, letters_read = 0;
    int at = optind, stops_at_operand = *letters == '+';
    is_quiet = letters[stops_at_operand] == ':';
    optarg = NULL;
    while (at < count && !is_option(words[at]) && *letters != '-' && !stops_at_operand) at++;
    if (at >= count) return -1;
    if (!is_option(words[at])) return stops_at_operand ? -1 : (optarg = take(words, at), 1);
    if (!strcmp(words[at], "--")) return take(words, at), -1;
    if (names && words[at][1] == '-') return read_name(count, words, at, names, index);
    return read_letter(count, words, at, letters + (stops_at_operand || *letters == '-'));
}

int getopt(int count, char *const *words, const char *letters) { return getopt_long(count, words, letters, 0, 0); }
