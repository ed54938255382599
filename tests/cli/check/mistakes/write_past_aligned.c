/* overrun: a write 0 bytes past the end of a 256-byte block */
#include <stdlib.h>

int main(void)
{
    char *block = aligned_alloc(128, 256); /* allocation */
    block[256] = 1;                        /* access */
    return 0;
}
