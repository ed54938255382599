/* Rust's "v0" mangling, whose symbols begin with _R. */
#ifndef FITALLOC_CLI_RUST_V0_H
#define FITALLOC_CLI_RUST_V0_H

/* The name, without lifetimes or the crates' hashes, for the caller to free. NULL if it is bad. */
char *rust_v0_demangle(const char *symbol);

#endif
