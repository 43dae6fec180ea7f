// A serial console: a table of commands, compared with what a line holds.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
enum state { IDLE, RUNNING, FAULT, STATES };
static const char *const state_names[STATES] = {"idle", "running", "fault"};
static enum state state;
static uint8_t lines;
static void reply(const char *text) { fwrite(text, 1, strlen(text), stdout); }
int main(void) {
    char line[24], hex[3];
    for (int round = 0; round < 8 && fgets(line, sizeof line, stdin); round++) {
        lines++;
        if (!strcmp(line, "led on\n")) state = RUNNING, reply("ok\n");
        else if (!strcmp(line, "led off\n")) state = IDLE, reply("ok\n");
        else if (!strncmp(line, "status", 6)) printf("%s\n", state_names[state]);
        else state = FAULT, reply("unknown command\n");
        fwrite(hex, 1, sprintf(hex, "%02x", lines) == 2 ? 2 : 0, stdout);
    }
}
