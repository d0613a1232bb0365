! What the Fortran example does not use of the module: a unit square of two triangles, each of which
! exchanges with its own faces, with options, unequal steps, a property, a commit, species,
! and a capacity that doubles with each new period.
module two_triangles
    use, intrinsic :: iso_fortran_env, only: dp => real64
    use seam
    implicit none

    type, extends(seam_subdomain) :: square
        integer :: commits = 0
        real(dp) :: decay = 0, capacity = 0.25_dp
        character(:), allocatable :: greeting
    contains
        procedure :: describe, couple, solve, commit
    end type

    integer, parameter :: beside(4) = [1, 1, 2, 2]

contains

    subroutine describe(self, setup, description, error)
        class(square), intent(inout) :: self
        type(seam_tree), intent(in) :: setup
        type(seam_description), intent(inout) :: description
        type(seam_error), intent(inout) :: error
        type(seam_tree) :: options, start, item
        integer :: i

        options = setup%find("subdomain.options")
        start = options%get("start.values")
        self%greeting = options%text("greeting", "no greeting")
        self%decay = setup%number("materials.sand.decay", 0.0_dp)
        allocate (description%state(start%count("")))
        do i = 1, start%count("")
            item = start%at(i)
            description%state(i) = item%number("", -1.0_dp)
            if (description%state(i) < 0) call error%reject(item, "must not be negative")
        end do
        associate (d => description)
            d%coordinates = reshape([real(dp) :: 0, 0, 1, 0, 1, 1, 0, 1], [2, 4])
            d%connectivity = reshape([1, 2, 3, 3, 4, 1], [3, 2])
            d%corners = reshape(d%coordinates(:, [1, 2, 2, 3, 3, 4, 4, 1]), [2, 2, 4])
            d%porosity = [real(dp) :: 1, 1, 1, 1]
            d%diffusion = d%porosity
            d%width = d%porosity(:merge(3, 4, options%bool("short", .false.)))
            d%cell = beside
            d%group = [1, 1, 0, 0]
            self%capacity = 2*self%capacity
            d%capacity = [self%capacity, self%capacity]
            d%volume = [0.5_dp, 0.5_dp]
            d%term_names = [character(64) :: "unused", "stored water"]
            d%storage_term = 2
            d%abilities = SEAM_CAN_ROBIN + SEAM_CAN_CORRECT + SEAM_CAN_FLUX_FIELD + &
                          SEAM_CAN_CARRY_SPECIES + SEAM_CAN_CHANGE_FLOW
            allocate (d%properties(1))
            d%properties(1)%name = "label"
            d%properties(1)%values = reshape([7.0_dp, 8.0_dp], [1, 2])
        end associate
    end subroutine

    subroutine couple(self, coupling, plan, error)
        class(square), intent(inout) :: self
        type(seam_coupling), intent(in) :: coupling
        type(seam_plan), intent(inout) :: plan
        type(seam_error), intent(inout) :: error
        plan%steps = 3
        plan%ticks = [1, 2, 4]
        plan%warning = self%greeting
    end subroutine

    subroutine solve(self, window, error)
        class(square), intent(inout) :: self
        type(seam_window), intent(inout) :: window
        type(seam_error), intent(inout) :: error
        real(dp) :: dt
        integer :: step, k, cell
        if (window%index /= self%commits + 1) call error%fail(SEAM_FAILED, "a commit is missing")
        write (window%warning, "(a, i0, a, f5.3)") "window ", window%index, " from ", window%time(0)
        do step = 1, window%steps
            dt = window%time(step) - window%time(step - 1)
            if (associated(window%ingrowth)) then
                window%state = window%state + dt*window%ingrowth(:, step)/self%capacity
            end if
            window%state = window%state/(1 + self%decay*dt)
            if (associated(window%held)) window%held(:, step) = self%capacity*window%state
            do k = 1, size(window%coupling%face)
                cell = beside(window%coupling%face(k))
                associate (alpha => window%coupling%alpha(k), flux => window%trace(k, step))
                    flux = (alpha*window%state(cell) - window%data(k, step))/&
                           (1 + alpha*dt/self%capacity)
                    window%state(cell) = window%state(cell) - dt*flux/self%capacity
                end associate
            end do
            if (associated(window%flux_field)) window%flux_field = 0
            call window%step_done(error)
            if (error%failed()) return
        end do
    end subroutine

    subroutine commit(self, error)
        class(square), intent(inout) :: self
        type(seam_error), intent(inout) :: error
        self%commits = self%commits + 1
    end subroutine
end module

program features
    use two_triangles
    implicit none
    type(square), save :: code
    type(seam_error) :: error
    call seam_serve(code, error)
    stop error%status, quiet=.true.
end program
