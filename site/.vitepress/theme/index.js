// The system's fonts, in place of those that the default theme brings.
import DefaultTheme from 'vitepress/theme-without-fonts';
import './style.css';

export default DefaultTheme;
