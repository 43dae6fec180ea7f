#pragma once
typedef unsigned long size_t, ulong, dev_t, ino_t, nlink_t, u_int64_t, u_long;
typedef long ssize_t, off_t, time_t, clock_t, suseconds_t, blksize_t, blkcnt_t, int64_t;
typedef unsigned uint, mode_t, uid_t, gid_t, id_t, useconds_t, u_int32_t, u_int;
typedef int pid_t, clockid_t, int32_t;
typedef unsigned short ushort, u_int16_t, u_short;
typedef short int16_t;
typedef unsigned char u_int8_t, u_char;
typedef signed char int8_t;
