import { computed } from 'vue'
import { language } from '../page/settings'

const english = {
  lang: 'en',
  drive: 'Drive',
  examples: 'Examples',
  slowServer: 'Slow server',
  dark: 'Dark',
  language: 'Language',
  signIn: 'Sign in',
  chooseAccount: 'Choose a demo account. Each has its own files.',
  user: (id: string) => `User ${id.toUpperCase()}`,
  signOut: 'Sign out',
  myFiles: 'My files',
  uploadFiles: 'Upload files',
  uploadFolder: 'Upload folder',
  newFolder: 'New folder',
  path: 'Path',
  name: 'Name',
  size: 'Size',
  emptyFolder: 'This folder is empty. Drop files anywhere on the page.',
  dropInto: (folder: string) => `Drop to upload to “${folder}”`,
  storage: 'Storage',
  files: 'Files',
  spaceUsed: 'Space used',
  uploadsGoOn: 'This page takes no files. Uploads that have started go on.',
  namesExist: (count: number) => (count === 1 ? 'This file exists already' : `${count} files exist already`),
  folderHas: (folder: string) => `“${folder}” already has:`,
  andMore: (count: number) => `And ${count} more.`,
  skip: 'Skip',
  replace: 'Replace',
  keepBoth: 'Keep both',
}

const chinese: typeof english = {
  lang: 'zh-CN',
  drive: '网盘',
  examples: '示例',
  slowServer: '慢速服务器',
  dark: '深色',
  language: '语言',
  signIn: '登录',
  chooseAccount: '请选择一个演示账号，各账号的文件互不可见。',
  user: (id) => `用户 ${id.toUpperCase()}`,
  signOut: '退出登录',
  myFiles: '我的文件',
  uploadFiles: '上传文件',
  uploadFolder: '上传文件夹',
  newFolder: '新建文件夹',
  path: '路径',
  name: '名称',
  size: '大小',
  emptyFolder: '此文件夹为空，可将文件拖到页面任意位置。',
  dropInto: (folder) => `松开即可上传到“${folder}”`,
  storage: '存储空间',
  files: '文件',
  spaceUsed: '已用空间',
  uploadsGoOn: '此页面不接收文件，已开始的上传会继续进行。',
  namesExist: (count) => `存在 ${count} 个同名文件`,
  folderHas: (folder) => `“${folder}”中已有：`,
  andMore: (count) => `另有 ${count} 个。`,
  skip: '跳过',
  replace: '替换',
  keepBoth: '保留两者',
}

/** The drive's own texts. The panel has its own, in every language of the list. */
export const texts = computed(() => (language.value === '简体中文' ? chinese : english))

export function formatSize(bytes: number): string {
  const units = ['B', 'KB', 'MB', 'GB', 'TB']
  const power = Math.floor(Math.log2(bytes || 1) / 10)
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${units[power]}`
}
