// Position control of a DC motor: a trapezoidal profile feeds a position loop, which feeds a speed loop. The motor
// is simulated. Each input line is a target in radians, a load torque and a time in milliseconds. The oscilloscope
// buffer and the controllers' separate terms are for a tuning tool that this build leaves out.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define STEP 0.001f
#define SUPPLY_VOLTS 24.0f
#define TOP_SPEED 120.0f
#define ACCELERATION 600.0f
#define COUNTS_PER_RADIAN 651.9f
#define STALL_AMPS 9.0f
#define STALL_STEPS 150
#define SCOPE_DEPTH 64

struct pid {
    float proportional_gain, integral_gain, limit;
    float integral;
    float last_proportional, last_output;
    uint32_t saturations;
};

struct motion {
    float position, speed;
};

struct motor {
    double amps, speed, angle;
    double joules;
};

struct drive {
    enum { HOLDING, MOVING, STALLED } state;
    struct motion plan, measured;
    struct pid position_loop, speed_loop;
    int overloaded_steps;
    float worst_error;
    struct {
        float error, volts, amps;
    } scope[SCOPE_DEPTH];
    unsigned steps;
};

static float clamp(float value, float limit) {
    return value > limit ? limit : value < -limit ? -limit : value;
}

// The integral stands still while the output is saturated, so that it does not wind up.
static float pid_step(struct pid *pid, float error) {
    float proportional = pid->proportional_gain * error;
    float integral = pid->integral + pid->integral_gain * error * STEP;
    float output = clamp(proportional + integral, pid->limit);
    if (output == proportional + integral)
        pid->integral = integral;
    else
        pid->saturations++;
    pid->last_proportional = proportional;
    pid->last_output = output;
    return output;
}

// Heads for the target at the highest speed from which it can still brake in time.
static struct motion plan_step(struct motion plan, float target) {
    float distance = target - plan.position;
    if (fabsf(distance) < 0.01f && fabsf(plan.speed) < 5.0f)
        return (struct motion){target, 0.0f};
    float speed = clamp(sqrtf(1.8f * ACCELERATION * fabsf(distance)), TOP_SPEED);
    plan.speed += clamp((distance < 0 ? -speed : speed) - plan.speed, ACCELERATION * STEP);
    plan.position += plan.speed * STEP;
    return plan;
}

static void simulate(struct motor *motor, double volts, double load) {
    const double ohms = 2.0, henries = 0.004, torque_per_amp = 0.08, inertia = 0.0004, friction = 0.0002;
    motor->amps += (volts - ohms * motor->amps - torque_per_amp * motor->speed) / henries * STEP;
    motor->speed += (torque_per_amp * motor->amps - friction * motor->speed - load) / inertia * STEP;
    motor->angle += motor->speed * STEP;
    motor->joules += volts * motor->amps * STEP;
}

static void measure(struct motion *measured, int32_t counts) {
    float position = (float)counts / COUNTS_PER_RADIAN;
    measured->speed += 0.4f * ((position - measured->position) / STEP - measured->speed);
    measured->position = position;
}

static float control(struct drive *drive, float target, int32_t counts, float amps) {
    measure(&drive->measured, counts);
    drive->plan = plan_step(drive->plan, target);
    drive->overloaded_steps = fabsf(amps) > STALL_AMPS ? drive->overloaded_steps + 1 : 0;
    if (drive->overloaded_steps > STALL_STEPS) {
        drive->state = STALLED;
        return 0.0f;
    }
    drive->state = drive->plan.position == target ? HOLDING : MOVING;

    float error = drive->plan.position - drive->measured.position;
    float speed = drive->plan.speed + pid_step(&drive->position_loop, error);
    float volts = pid_step(&drive->speed_loop, speed - drive->measured.speed);

    if (fabsf(error) > drive->worst_error)
        drive->worst_error = fabsf(error);
    unsigned slot = drive->steps++ % SCOPE_DEPTH;
    drive->scope[slot].error = error;
    drive->scope[slot].volts = volts;
    drive->scope[slot].amps = amps;
    return volts;
}

int main(void) {
    static const char *const state_names[] = {"holding", "moving", "stalled"};
    static struct drive drive = {
        .position_loop = {.proportional_gain = 25.0f, .limit = 40.0f},
        .speed_loop = {.proportional_gain = 0.9f, .integral_gain = 18.0f, .limit = SUPPLY_VOLTS},
    };
    struct motor motor = {0};
    float target, load;
    int milliseconds;
    while (scanf("%f %f %d", &target, &load, &milliseconds) == 3) {
        for (int i = 0; i < milliseconds && drive.state != STALLED; i++) {
            int32_t counts = (int32_t)floor(motor.angle * COUNTS_PER_RADIAN);
            simulate(&motor, control(&drive, target, counts, (float)motor.amps), load);
        }
        printf("%s at %.2f rad, %.1f A\n", state_names[drive.state], drive.measured.position, motor.amps);
        if (drive.state == STALLED)
            return 2;
    }
    return 0;
}
