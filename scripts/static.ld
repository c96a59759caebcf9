/* A panic aborts and the file is stripped, so nothing would ever read the unwind tables: a tenth of its size. */
SECTIONS {
    /DISCARD/ : { *(.eh_frame) *(.gcc_except_table*) }
} INSERT AFTER .text;
