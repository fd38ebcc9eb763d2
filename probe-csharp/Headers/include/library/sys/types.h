#pragma once
#include <stddef.h>

typedef __INT64_TYPE__ time_t;

#ifdef _WIN32
typedef long off_t, __time32_t;
typedef long long __time64_t;
#else
typedef __INT64_TYPE__ off_t;
typedef __PTRDIFF_TYPE__ ssize_t;
typedef int pid_t;
typedef unsigned int uid_t, gid_t;
#ifdef __APPLE__
typedef unsigned short mode_t;
#else
typedef unsigned int mode_t;
#endif
#endif
