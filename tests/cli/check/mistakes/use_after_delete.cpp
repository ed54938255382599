/* use after free: a write 4 bytes into an 8-byte block that was already freed */
#include <thread>

struct Point {
    int x, y;
};

static void destroy(Point *point)
{
    delete point; /* free */
}

int main()
{
    Point *point = new Point; /* allocation */
    std::thread(destroy, point).join();
    point->y = 1; /* access */
}
