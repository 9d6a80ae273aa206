// scripts/build/inspector-page.ts makes this module from page/.
export const script: string;
export const style: string;
