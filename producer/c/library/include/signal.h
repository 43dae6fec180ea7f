#pragma once
typedef int sig_atomic_t;
typedef void __pcc_signal_handler(int);
#define SIG_DFL ((__pcc_signal_handler *)0)
#define SIG_IGN ((__pcc_signal_handler *)-2)
#define SIG_ERR ((__pcc_signal_handler *)-1)
#define SIGHUP 1
#define SIGINT 2
#define SIGQUIT 3
#define SIGILL 4
#define SIGTRAP 5
#define SIGABRT 6
#define SIGBUS 7
#define SIGFPE 8
#define SIGKILL 9
#define SIGUSR1 10
#define SIGSEGV 11
#define SIGUSR2 12
#define SIGPIPE 13
#define SIGALRM 14
#define SIGTERM 15
#define NSIG 16
__pcc_signal_handler *signal(int, __pcc_signal_handler *);
int raise(int);
