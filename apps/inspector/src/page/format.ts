const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

export const short = (value: number): string =>
  compact.format(value < 10 ? Number(value.toFixed(1)) : Math.round(value));
export const whole = (value: number): string => Math.round(value).toLocaleString('en');
export const percent = (share: number): string => `${Math.round(share * 100)}%`;
export const timeOfDay = (time: number): string => new Date(time).toLocaleTimeString('en-GB');
export const counted = (count: number, noun: string): string => `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;
