// For valgrind.sh: uses each form of new twice, and leaks one of the two blocks of 1,000 bytes.
#include "tests/preload/operators.h"

int main()
{
    for (const Form &form : forms) {
        form.drop(form.make(1000), 1000);
        if (!form.make(1000))
            return 1;
    }
    return 0;
}
