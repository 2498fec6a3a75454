/* qemu's mps2-an386, a Cortex-M4 board. Audio and text go by Arm's semihosting, in which the
 * debugger does the I/O. The audio is the file call.raw. */
#include <stdio.h>
#include <string.h>

#include "board.h"

enum { SYS_OPEN = 1, SYS_WRITE = 5, SYS_READ = 6, SYS_EXIT_EXTENDED = 0x20 };
enum { READ_BINARY = 1, WRITE_TEXT = 4, APPLICATION_EXIT = 0x20026, UNUSED_STACK = 0x5a };

static int semihost(int operation, uintptr_t first, uintptr_t second, uintptr_t third)
{
    const uintptr_t arguments[] = {first, second, third};
    register int result __asm__("r0") = operation;
    register const uintptr_t *block __asm__("r1") = arguments;
    __asm__ volatile("bkpt 0xab" : "+r"(result) : "r"(block) : "memory");
    return result;
}

static int audio, console;

static int open_file(const char *name, int mode)
{
    return semihost(SYS_OPEN, (uintptr_t)name, mode, strlen(name));
}

size_t board_read(int16_t *samples, size_t count)
{
    const int bytes_missing =
        semihost(SYS_READ, audio, (uintptr_t)samples, count * sizeof *samples);
    return (count * sizeof *samples - bytes_missing) / sizeof *samples;
}

void board_print(const char *text) { semihost(SYS_WRITE, console, (uintptr_t)text, strlen(text)); }

static _Noreturn void stop(const char *text, int status)
{
    board_print(text);
    for (;;)
        semihost(SYS_EXIT_EXTENDED, APPLICATION_EXIT, status, 0);
}

/* Where the C library would get a heap from. */
__attribute__((used)) void *_sbrk(ptrdiff_t bytes) /* NOLINT(bugprone-reserved-identifier) */
{
    stop("there is no heap\n", 1);
}

static void on_fault(void) { stop("the processor faulted\n", 1); }

/* From memory.ld. */
extern char data_in_flash[], data_start[], data_end[], bss_end[], stack_bottom[], stack_top[];

int main(void);

void on_reset(void)
{
    *(volatile uint32_t *)0xe000ed88 |= 0xf << 20; /* CPACR: switch the floating-point unit on */
    __asm__ volatile("dsb; isb");
    memcpy(data_start, data_in_flash, data_end - data_start);
    memset(data_end, 0, bss_end - data_end);
    memset(stack_bottom, UNUSED_STACK, stack_top - stack_bottom - 256);
    console = open_file(":tt", WRITE_TEXT);
    if ((audio = open_file("call.raw", READ_BINARY)) < 0)
        stop("call.raw cannot be opened\n", 1);

    const int status = main();

    char line[64];
    const char *deepest = stack_bottom;
    while (*deepest == UNUSED_STACK)
        deepest++;
    snprintf(line, sizeof line, "memory: the stack reached %d bytes\n", stack_top - deepest);
    stop(line, status);
}

__attribute__((section(".vectors"), used)) static const struct {
    char *stack;
    void (*handlers[3])(void); /* reset, NMI, hard fault */
} vectors = {stack_top, {on_reset, on_fault, on_fault}};
