// Go turns its own faults into panics. With an argument, a stale write in C follows them.
package main

/*
#include <stdlib.h>
static void write_stale(void)
{
    char *volatile block = malloc(4000);
    free(block);
    *(volatile char *)block = 1;
}
*/
import "C"

import (
	"fmt"
	"os"
)

func follow(pointer *int, caught chan<- bool) {
	defer func() { caught <- recover() != nil }()
	C.free(C.malloc(8))
	*pointer = 1
}

func main() {
	caught, count := make(chan bool), 0
	for i := 0; i < 101; i++ {
		go follow(nil, caught)
	}
	for i := 0; i < 101; i++ {
		if <-caught {
			count++
		}
	}
	fmt.Println("caught", count)
	if len(os.Args) > 1 {
		C.write_stale()
	}
}
