// Replaces only the plain new and delete, or with ALIGNED only the aligned pair.
#include "tests/preload/replacement.h"

#include "tests/preload/operators.h"

int replacement_news, replacement_deletes;

// The offset makes a block that reaches the wrong operator an invalid pointer.
static void *make(size_t size)
{
    if (size > GIB)
        throw std::bad_alloc();
    replacement_news++;
    return static_cast<char *>(memalign(size_t(wide), size + size_t(wide))) + size_t(wide);
}

static void drop(void *block)
{
    replacement_deletes++;
    free(static_cast<char *>(block) - size_t(wide));
}

#if ALIGNED
void *operator new(size_t size, std::align_val_t)
{
    return make(size);
}

void operator delete(void *block, std::align_val_t) noexcept
{
    drop(block);
}
#else
void *operator new(size_t size)
{
    return make(size);
}

void operator delete(void *block) noexcept
{
    drop(block);
}
#endif

void *replacement_new(size_t size)
{
    return ALIGNED ? operator new(size, wide) : operator new(size);
}

void replacement_delete(void *block)
{
    ALIGNED ? operator delete(block, wide) : operator delete(block);
}

bool replacement_serves_every_form()
{
    for (const Form &form : forms) {
        int expected = form.aligned == bool(ALIGNED);
        replacement_news = replacement_deletes = 0;
        form.drop(form.make(100), 100);
        if (replacement_news != expected || replacement_deletes != expected)
            return false;
    }
    return true;
}
