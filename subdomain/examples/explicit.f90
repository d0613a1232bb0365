! A subdomain in Fortran: explicit finite volumes with upwind advection, on a 2D tensor mesh.
! It takes one constant material, a constant initial value and source, and a boundary that is
! closed or has one value all round.
module explicit_scheme
    use, intrinsic :: iso_fortran_env, only: dp => real64
    use seam
    implicit none
    private

    type, extends(seam_subdomain), public :: scheme
        type(seam_description) :: mesh
        real(dp) :: diffusion, velocity(2), source, wall
        logical :: closed
        real(dp), allocatable :: dx(:), dy(:), area(:)
        real(dp) :: rate ! one over the longest stable step
        integer :: substeps
    contains
        procedure :: describe, couple, solve
    end type

contains

    real(dp) function constant(node, path, fallback, error)
        type(seam_tree), intent(in) :: node
        character(*), intent(in) :: path
        real(dp), intent(in) :: fallback
        type(seam_error), intent(inout) :: error
        constant = node%number(path, fallback)
        if (all(node%kind(path) /= [SEAM_NIL, SEAM_NUMBER])) then
            call error%reject(node%find(path), "this code needs one number here")
        end if
    end function

    subroutine accept_only(map, keys, error)
        type(seam_tree), intent(in) :: map
        character(*), intent(in) :: keys(:)
        type(seam_error), intent(inout) :: error
        type(seam_tree) :: child
        integer :: i
        do i = 1, map%count("")
            child = map%at(i)
            if (all(keys /= child%key())) call error%reject(child, "not supported; omit it")
        end do
    end subroutine

    subroutine refuse_the_rest(setup, material, error)
        type(seam_tree), intent(in) :: setup, material
        type(seam_error), intent(inout) :: error
        character(*), parameter :: refused(*) = [character(24) :: "wells.0", "zones.0", &
            "boundary.1", "subdomain.options", "subdomain.substeps", "subdomain.trace_substeps"]
        integer :: i
        do i = 1, size(refused)
            if (setup%has(refused(i))) then
                call error%reject(setup%find(refused(i)), "not supported; omit it")
            end if
        end do
        call accept_only(material, [character(9) :: "porosity", "diffusion", "velocity"], error)
        call accept_only(setup%find("boundary.0"), ["side ", "value"], error)
        if (setup%count("materials") /= 1) then
            call error%reject(setup%find("materials"), "this code takes one material")
        else if (setup%text("boundary.0.side", "all") /= "all") then
            call error%reject(setup%find("boundary.0.side"), "this code takes only `all`")
        else if (setup%text("subdomain.scheme.advection", "") /= "upwind") then
            call error%reject(setup%find("subdomain.scheme.advection"), "this code is `upwind`")
        else if (setup%count("subdomain.edges") == 3) then
            call error%reject(setup%find("subdomain"), "this code is 2D; omit `z`")
        end if
    end subroutine

    subroutine describe(self, setup, description, error)
        class(scheme), intent(inout) :: self
        type(seam_tree), intent(in) :: setup
        type(seam_description), intent(inout) :: description
        type(seam_error), intent(inout) :: error
        type(seam_tree) :: materials, material
        real(dp) :: porosity, initial, h(2)
        integer :: nx, ny

        materials = setup%find("materials")
        material = materials%at(1)
        call refuse_the_rest(setup, material, error)
        porosity = constant(material, "porosity", 1.0_dp, error)
        self%diffusion = constant(material, "diffusion", 0.0_dp, error)
        self%velocity(1) = constant(material, "velocity.0", 0.0_dp, error)
        self%velocity(2) = constant(material, "velocity.1", 0.0_dp, error)
        initial = constant(setup, "initial", 0.0_dp, error)
        self%source = constant(setup, "source", 0.0_dp, error)
        self%wall = constant(setup, "boundary.0.value", 0.0_dp, error)
        self%closed = .not. setup%has("boundary.0.value")
        call description%take_box(setup, error)
        if (error%failed()) return

        associate (d => description, x => description%axis(1)%edges, y => description%axis(2)%edges)
            nx = size(x) - 1
            ny = size(y) - 1
            self%dx = x(2:) - x(:nx)
            self%dy = y(2:) - y(:ny)
            self%area = d%volume(d%cell)/d%width
            d%flow = self%area*[spread(-self%velocity(1), 1, ny), spread(self%velocity(1), 1, ny), &
                                spread(-self%velocity(2), 1, nx), spread(self%velocity(2), 1, nx)]
            d%porosity = spread(porosity, 1, size(d%cell))
            d%diffusion = spread(self%diffusion, 1, size(d%cell))
            d%capacity = porosity*d%volume
            d%state = spread(initial, 1, nx*ny)
            d%term_names = [character(64) :: "sources", "boundary"]
            d%abilities = SEAM_CAN_ROBIN + SEAM_CAN_DIRICHLET + SEAM_CAN_HOMOGENEOUS &
                          + SEAM_CAN_CHECKPOINT + SEAM_CAN_CORRECT + SEAM_CAN_VARY_STEPS &
                          + SEAM_CAN_CHANGE_FLOW
            h = [minval(self%dx), minval(self%dy)]
            self%rate = sum(4*self%diffusion/h**2 + abs(self%velocity)/h)/porosity
            if (self%rate > 0) d%stable_step = 1/self%rate
        end associate
        self%mesh = description
    end subroutine

    subroutine couple(self, coupling, plan, error)
        class(scheme), intent(inout) :: self
        type(seam_coupling), intent(in) :: coupling
        type(seam_plan), intent(inout) :: plan
        type(seam_error), intent(inout) :: error
        ! Seam keeps the steps that it chooses stable, and could not see the error of parts of them.
        self%substeps = max(1, ceiling(self%rate*coupling%length/plan%steps))
        if (coupling%accuracy > 0) self%substeps = 1
        write (plan%solver, "(a, i0, a)") "explicit, in ", self%substeps, " parts of each step"
    end subroutine

    ! The flux from a cell to the next one along an axis.
    elemental real(dp) function between(lower, upper, distance, diffusion, velocity)
        real(dp), intent(in) :: lower, upper, distance, diffusion, velocity
        between = diffusion*(lower - upper)/distance + velocity*merge(lower, upper, velocity > 0)
    end function

    ! Adds the mass per time that each cell gains from its neighbours.
    subroutine exchange(self, nx, ny, c, gain)
        type(scheme), intent(in) :: self
        integer, intent(in) :: nx, ny
        real(dp), intent(in) :: c(nx, ny)
        real(dp), intent(inout) :: gain(nx, ny)
        real(dp) :: along_x(nx - 1), along_y(nx)
        integer :: j
        do j = 1, ny
            along_x = self%dy(j)*between(c(:nx - 1, j), c(2:, j), &
                (self%dx(:nx - 1) + self%dx(2:))/2, self%diffusion, self%velocity(1))
            gain(:, j) = gain(:, j) + [0.0_dp, along_x] - [along_x, 0.0_dp]
        end do
        do j = 2, ny
            along_y = self%dx*between(c(:, j - 1), c(:, j), &
                (self%dy(j - 1) + self%dy(j))/2, self%diffusion, self%velocity(2))
            gain(:, j - 1) = gain(:, j - 1) - along_y
            gain(:, j) = gain(:, j) + along_y
        end do
    end subroutine

    subroutine substep(self, window, step, dt)
        type(scheme), intent(in) :: self
        type(seam_window), intent(inout) :: window
        integer, intent(in) :: step
        real(dp), intent(in) :: dt
        real(dp), dimension(size(self%area)) :: inside, conductance, flux, carried, leaving
        real(dp) :: gain(size(window%state)), wall
        integer :: f

        associate (mesh => self%mesh, face => window%coupling%face, alpha => window%coupling%alpha)
            wall = merge(0.0_dp, self%wall, window%homogeneous)
            inside = window%state(mesh%cell)
            conductance = 2*self%diffusion/mesh%width
            flux = merge(0.0_dp, conductance*(inside - wall), self%closed)
            if (window%condition == SEAM_ROBIN) then
                flux(face) = (alpha*inside(face) - window%data(:, step)) &
                             *conductance(face)/(conductance(face) + alpha)
            else
                flux(face) = conductance(face)*(inside(face) - window%data(:, step))
            end if
            carried = wall
            carried(face) = window%inflow(:, 1, step)
            leaving = self%area*flux + mesh%flow*merge(inside, carried, mesh%flow > 0)
            window%trace(:, step) = window%trace(:, step) + flux(face)/self%substeps
            window%outflow(:, 1, step) = window%outflow(:, 1, step) + inside(face)/self%substeps

            gain = merge(0.0_dp, self%source, window%homogeneous)*mesh%volume
            window%term = window%term + dt*[sum(gain), sum(leaving(face)) - sum(leaving)]
            call exchange(self, size(self%dx), size(self%dy), window%state, gain)
            do f = 1, size(leaving)
                gain(mesh%cell(f)) = gain(mesh%cell(f)) - leaving(f)
            end do
            window%state = window%state + dt*gain/mesh%capacity
        end associate
    end subroutine

    subroutine solve(self, window, error)
        class(scheme), intent(inout) :: self
        type(seam_window), intent(inout) :: window
        type(seam_error), intent(inout) :: error
        real(dp) :: dt
        integer :: step, part
        do step = 1, window%steps
            dt = (window%time(step) - window%time(step - 1))/self%substeps
            do part = 1, self%substeps
                call substep(self, window, step, dt)
            end do
            call window%step_done(error)
            if (error%failed()) return
        end do
    end subroutine
end module

program explicit
    use, intrinsic :: iso_fortran_env, only: error_unit
    use explicit_scheme
    use seam
    implicit none
    type(scheme), save :: code
    type(seam_error) :: error

    call seam_serve(code, error)
    if (error%failed()) write (error_unit, "(a)") trim(error%text)
    stop error%status, quiet=.true.
end program
