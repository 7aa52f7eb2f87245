/* Included ahead of the C that mypyc generates. It speeds up a few calls, and changes no result.
 *
 * Commands, events and tickets are msgspec Structs, which mypyc cannot compile. Each use of one
 * would be a generic attribute lookup, and each integer stored in one a new object.
 */
#include <Python.h>
#include <structmember.h>

#if defined(__GNUC__) && !defined(Py_GIL_DISABLED)

#define OB_SHARED __attribute__((weak, visibility("hidden")))

/* Where a type keeps an attribute. A type gets a new version tag whenever it is changed. */
typedef struct {
    PyObject *name;
    unsigned int version;
    int offset; /* 0: not a plain slot */
} ob_slot;

OB_SHARED ob_slot ob_slots[2048];

OB_SHARED __attribute__((noinline)) PyObject *ob_learn_slot(ob_slot *slot, PyObject *object,
                                                            PyObject *name) {
    PyTypeObject *type = Py_TYPE(object);
    if (PyUnicode_CheckExact(name)) {
        PyObject *found = _PyType_Lookup(type, name);
        int offset = 0;
        if (found && type->tp_getattro == PyObject_GenericGetAttr &&
            Py_IS_TYPE(found, &PyMemberDescr_Type) && PyType_IsSubtype(type, PyDescr_TYPE(found))) {
            PyMemberDef *member = ((PyMemberDescrObject *)found)->d_member;
            offset = member->type == T_OBJECT_EX ? (int)member->offset : 0;
        }
        if (type->tp_version_tag) {
            Py_XSETREF(slot->name, Py_NewRef(name));
            slot->version = type->tp_version_tag;
            slot->offset = offset;
        }
    }
    return PyObject_GetAttr(object, name);
}

static inline PyObject *ob_get_attr(PyObject *object, PyObject *name) {
    unsigned int version = Py_TYPE(object)->tp_version_tag;
    ob_slot *slot = &ob_slots[(((size_t)name >> 4) ^ (version * 37)) & 2047];
    if (slot->name != name || slot->version != version) {
        return ob_learn_slot(slot, object, name);
    }
    PyObject *value = slot->offset ? *(PyObject **)((char *)object + slot->offset) : NULL;
    return value ? Py_NewRef(value) : PyObject_GetAttr(object, name);
}

/* The same times and IDs recur within a batch, and the same prices all day. Sharing them also saves
 * memory. Round numbers have their own part of the table, or new IDs would push the prices out. */
OB_SHARED struct {
    long value;
    PyObject *object;
} ob_integers[1024 + 8191];

OB_SHARED PyObject *ob_integer(long value) {
    uint64_t hash = (uint64_t)value * 0x9E3779B97F4A7C15u;
    size_t at = value < 0 || value % 100 ? hash >> 54 : 1024 + (uint64_t)value / 100 % 8191;
    if (ob_integers[at].value != value || !ob_integers[at].object) {
        PyObject *object = PyLong_FromLong(value);
        if (!object) {
            return NULL;
        }
        Py_XSETREF(ob_integers[at].object, object);
        ob_integers[at].value = value;
    }
    return Py_NewRef(ob_integers[at].object);
}

/* Struct's metaclass has no __instancecheck__ of its own, so the hierarchy alone decides. */
OB_SHARED PyTypeObject *ob_struct_meta;

static inline int ob_is_instance(PyObject *object, PyObject *kind) {
    PyTypeObject *meta = Py_TYPE(kind);
    if (!ob_struct_meta && strcmp(meta->tp_name, "msgspec._core.StructMeta") == 0) {
        ob_struct_meta = meta;
    }
    if (meta == ob_struct_meta) {
        return PyObject_TypeCheck(object, (PyTypeObject *)kind);
    }
    return PyObject_IsInstance(object, kind);
}

#if PY_VERSION_HEX < 0x030C0000 /* Later versions retire the version tag of a dict. */
/* A module's globals, which seldom change. No two states of any dicts share a tag. */
OB_SHARED struct {
    uint64_t version;
    PyObject *key;
    PyObject *value;
} ob_items[1024];

static inline PyObject *ob_get_item(PyObject *dict, PyObject *key) {
    if (!PyDict_CheckExact(dict) || !PyUnicode_CheckExact(key) || !PyUnicode_CHECK_INTERNED(key)) {
        return PyDict_GetItemWithError(dict, key);
    }
    uint64_t version = ((PyDictObject *)dict)->ma_version_tag;
    size_t at = (((size_t)key ^ (size_t)dict * 5) >> 4) & 1023;
    if (ob_items[at].version != version || ob_items[at].key != key) {
        PyObject *value = PyDict_GetItemWithError(dict, key);
        if (!value) {
            return NULL;
        }
        Py_XSETREF(ob_items[at].key, Py_NewRef(key));
        ob_items[at].version = version;
        ob_items[at].value = value;
    }
    return ob_items[at].value;
}
#define PyDict_GetItemWithError ob_get_item
#endif

#define PyObject_GetAttr ob_get_attr
#define PyLong_FromLong ob_integer
#define PyObject_IsInstance ob_is_instance

#endif
