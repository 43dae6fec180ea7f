/* ram_bytes comes from the command line. The stack is first in RAM, so that an overflow cannot reach the data. */
ENTRY(reset)

factory_pin = 0x000ff000;
auditor_key = 0x000ff020;
update = 0x00100000;
update_flash = 0x00300000;

MEMORY {
    FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 0xff000
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 4M
}

SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) . = ALIGN(8); } > FLASH

    .stack (NOLOAD) : { stack_bottom = .; . += 12K; stack_top = .; } > RAM
    .data : ALIGN(8) { data_start = .; *(.data*) . = ALIGN(8); data_end = .; } > RAM AT > FLASH
    .bss (NOLOAD) : { *(.bss*) . = ALIGN(8); bss_end = .; } > RAM

    data_image = LOADADDR(.data);
    heap_start = bss_end;
    heap_end = ORIGIN(RAM) + ram_bytes;

    /DISCARD/ : { *(.ARM.exidx*) }
}
