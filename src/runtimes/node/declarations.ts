export { findInstalled } from './installed.js';
