/* overrun: a read 0 bytes past the end of an 80000-byte block */
#include <stdlib.h>

int main(void)
{
    int *numbers = calloc(20000, sizeof *numbers); /* allocation */
    return numbers[20000];                         /* access */
}
