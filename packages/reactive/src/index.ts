export { SkerryError } from './skerry-error.js';
