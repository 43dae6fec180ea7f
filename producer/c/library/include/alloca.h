#pragma once
typedef unsigned long size_t;
void *alloca(size_t);
