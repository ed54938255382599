/* underrun: a write 8 bytes before the start of a 64-byte block, found at exit */
#include <stdlib.h>

int main(void)
{
    char *block = malloc(64); /* allocation */
    block[-8] = 1;            /* below */
    return 0;
}
