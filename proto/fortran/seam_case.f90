! The case as a read-only tree, and errors that point into it.
module seam_case
    use seam_c
    implicit none
    private

    ! Every `path` is dotted and starts at this node, which "" means. As in the errors that the user
    ! sees, list items in a path count from 0. A missing node is of kind SEAM_NIL.
    type, public :: seam_tree
        type(c_ptr) :: node = c_null_ptr
        character(512) :: path = "" ! from the root
    contains
        procedure :: find, get, at, key, has, number, bool, text, array
        procedure :: kind => kind_of, count => count_of
    end type

    type, public :: seam_error
        integer :: status = SEAM_OK
        character(512) :: key = ""
        character(4096) :: text = ""
    contains
        procedure :: failed, fail, reject
    end type

contains

    type(seam_tree) function child(parent, name, node)
        class(seam_tree), intent(in) :: parent
        character(*), intent(in) :: name
        type(c_ptr), intent(in) :: node
        child%node = node
        if (parent%path == "" .or. name == "") then
            child%path = trim(parent%path)//name
        else
            child%path = trim(parent%path)//"."//name
        end if
    end function

    type(c_ptr) function node_at(self, path)
        class(seam_tree), intent(in) :: self
        character(*), intent(in) :: path
        node_at = c_tree_find(self%node, trim(path)//c_null_char)
    end function

    type(seam_tree) function find(self, path)
        class(seam_tree), intent(in) :: self
        character(*), intent(in) :: path
        find = child(self, path, node_at(self, path))
    end function

    ! The value under one key of a map. Unlike a path, the key may hold dots.
    type(seam_tree) function get(self, name)
        class(seam_tree), intent(in) :: self
        character(*), intent(in) :: name
        get = child(self, name, c_tree_get(self%node, trim(name)//c_null_char))
    end function

    ! A child of a list or a map, counted from 1.
    type(seam_tree) function at(self, index)
        class(seam_tree), intent(in) :: self
        integer, intent(in) :: index
        type(c_ptr) :: node
        character(12) :: digits
        node = c_tree_at(self%node, int(index - 1, c_size_t))
        if (c_associated(c_tree_key(node))) then
            at = child(self, from_c(c_tree_key(node)), node)
        else
            write (digits, "(i0)") index - 1
            at = child(self, digits, node)
        end if
    end function

    ! The key under which a map holds this node.
    function key(self)
        class(seam_tree), intent(in) :: self
        character(:), allocatable :: key
        key = from_c(c_tree_key(self%node))
    end function

    integer function kind_of(self, path)
        class(seam_tree), intent(in) :: self
        character(*), intent(in) :: path
        kind_of = c_tree_kind(node_at(self, path))
    end function

    logical function has(self, path)
        class(seam_tree), intent(in) :: self
        character(*), intent(in) :: path
        has = self%kind(path) /= SEAM_NIL
    end function

    integer function count_of(self, path)
        class(seam_tree), intent(in) :: self
        character(*), intent(in) :: path
        count_of = int(c_tree_count(node_at(self, path)))
    end function

    ! Each of these gives the fallback when the node is missing or of another kind.
    real(c_double) function number(self, path, fallback)
        class(seam_tree), intent(in) :: self
        character(*), intent(in) :: path
        real(c_double), intent(in) :: fallback
        number = c_tree_number(node_at(self, path), fallback)
    end function

    logical function bool(self, path, fallback)
        class(seam_tree), intent(in) :: self
        character(*), intent(in) :: path
        logical, intent(in) :: fallback
        bool = c_tree_bool(node_at(self, path), logical(fallback, c_bool))
    end function

    function text(self, path, fallback)
        class(seam_tree), intent(in) :: self
        character(*), intent(in) :: path, fallback
        character(:), allocatable :: text
        text = fallback
        if (self%kind(path) == SEAM_TEXT) then
            text = from_c(c_tree_text(node_at(self, path), c_null_ptr))
        end if
    end function

    ! Empty when the node holds no array.
    function array(self, path)
        class(seam_tree), intent(in) :: self
        character(*), intent(in) :: path
        real(c_double), allocatable :: array(:)
        integer(c_size_t) :: length
        type(c_ptr) :: start
        start = c_tree_array(node_at(self, path), length)
        array = copied(start, length)
    end function

    logical function failed(self)
        class(seam_error), intent(in) :: self
        failed = self%status /= SEAM_OK
    end function

    ! The first failure is the one that stays.
    subroutine fail(self, status, message)
        class(seam_error), intent(inout) :: self
        integer, intent(in) :: status
        character(*), intent(in) :: message
        if (self%failed()) return
        self%status = status
        self%text = message
    end subroutine

    ! The user's mistake: give the value and the remedy. They see the node's file and line.
    subroutine reject(self, node, message)
        class(seam_error), intent(inout) :: self
        type(seam_tree), intent(in) :: node
        character(*), intent(in) :: message
        if (.not. self%failed()) self%key = node%path
        call self%fail(SEAM_BAD_INPUT, message)
    end subroutine
end module
