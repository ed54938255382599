// Brings the C++ library into a C program late, and outside the global scope.
#include <cstdint>
#include <cstring>
#include <new>
#include <stdexcept>

static int handler_calls;

extern "C" int plugin_handler_calls_before_bad_alloc(std::size_t size)
{
    std::set_new_handler([] {
        if (++handler_calls == 2)
            std::set_new_handler(nullptr);
    });
    try {
        ::operator delete(::operator new(size));
    } catch (const std::bad_alloc &) {
        return handler_calls;
    }
    return -1;
}

extern "C" bool plugin_nothrow_survives_a_throwing_handler(std::size_t size)
{
    std::set_new_handler([] { throw std::bad_alloc(); });
    return ::operator new(size, std::nothrow) == nullptr;
}

// The runtime allocates and frees an exception's message.
extern "C" std::size_t plugin_length_of_a_string_from_the_runtime(const char *text)
{
    return std::strlen(std::runtime_error(text).what());
}
