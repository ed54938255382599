/* overrun: a write 0 bytes past the end of a 13-byte block, found when it was freed */
#include <stdlib.h>

int main(void)
{
    char *text = malloc(13); /* allocation */
    text[13] = '\0';         /* tight */
    free(text);              /* free */
    return 0;
}
