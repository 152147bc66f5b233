/* The serial port of the board. */
#ifndef BOARD_H
#define BOARD_H

void board_start(void);
char board_read(void);
void board_write(char letter);

#endif
