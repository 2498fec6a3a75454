/* Runs a command, then prints "=BYTES", the most memory that it held. A child's count starts at its
 * parent's size, so the parent must be this small program and not the bench. */
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    const pid_t child = argc > 1 ? fork() : -1;
    if (child == 0) {
        execvp(argv[1], argv + 1);
        perror(argv[1]);
        return 2;
    }
    int status;
    struct rusage usage;
    if (child < 0 || wait4(child, &status, 0, &usage) < 0 || status)
        return 2;
    return printf("=%ld\n", usage.ru_maxrss * 1024) < 0;
}
