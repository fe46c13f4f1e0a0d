/* The terminal, which only Windows makes any trouble about. */
#include "base/system.h"

#include <unistd.h>

bool system_stderr_is_terminal(void) { return isatty(STDERR_FILENO) != 0; }

#ifdef _WIN32

#include <windows.h>

static bool console_closed;

void system_prepare_terminal(void) {
    HANDLE errors = GetStdHandle(STD_ERROR_HANDLE);
    DWORD mode;
    SetConsoleOutputCP(CP_UTF8);
    if (GetConsoleMode(errors, &mode))
        SetConsoleMode(errors, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
}

/* A shell would be on its console's list as well. */
bool system_leave_own_console(void) {
    DWORD processes[2];
    return console_closed = GetConsoleProcessList(processes, 2) <= 1 && FreeConsole();
}

void system_alert(const char *message) {
    if (console_closed)
        MessageBoxA(NULL, message, "Glasswing", MB_ICONERROR);
}

#else

void system_prepare_terminal(void) {}
bool system_leave_own_console(void) { return false; }
void system_alert(const char *message) { (void)message; }

#endif
