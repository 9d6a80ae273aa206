const LONGEST_NAME = 200;

export const clip = (text: string, most: number = LONGEST_NAME): string =>
  text.length > most ? `${text.slice(0, most - 1)}…` : text;
